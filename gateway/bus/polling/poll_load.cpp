#include "gateway/bus/polling/poll_load.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/adapter.hpp"
#include "gateway/bus/polling/poll_plan.hpp"

namespace d2m {
namespace {

constexpr Duration typical_turnaround = 20ms;

/// The port time that it takes to read all that a plan has due in one tier.
Duration drain(PollPlan& plan, Tier tier, TimePoint now, const Model& model, const LineFormat& line,
               Duration gap) {
    Duration total{};
    for (Offer offer = plan.offer(tier, now); offer.ready <= now; offer = plan.offer(tier, now)) {
        const Block block = plan.block_for(offer.read, tier, false, now);
        const Request request = adapter_for(model).read(1, location_of(model, block));
        const int requests = request.location.selector.empty() ? 1 : 2;
        total += requests * (line.wire_time(request.frame.size() + request.reply_size) +
                             typical_turnaround + gap);
        plan.answered(block, now);
    }
    return total;
}

}  // namespace

PollLoad poll_load(const BusSettings& bus) {
    const Duration gap = bus.gaps().poll_to_poll;
    PollLoad load;
    for (const DisplaySettings& display : bus.displays) {
        PollPlan plan{display};
        const auto cycle = [&](Tier tier, TimePoint now) {
            return drain(plan, tier, now, *display.model, bus.line, gap);
        };
        const TimePoint start{};
        load.telemetry += ratio(cycle(Tier::telemetry, start), display.timing.poll_interval);
        cycle(Tier::settings, start);  // The first cycle also reads identity.
        load.settings += ratio(cycle(Tier::settings, start + display.timing.settings_interval),
                               display.timing.settings_interval);
    }
    return load;
}

std::optional<std::string> describe_overload(const BusSettings& bus) {
    const PollLoad load = poll_load(bus);
    if (load.total() <= 1) {
        return std::nullopt;
    }
    // Overdue settings get one poll in five, and telemetry the rest.
    const double stretch = std::max(1.0, load.telemetry / (1 - std::min(load.settings, 0.2)));
    const double settings_stretch =
        load.settings / std::max(1 - load.telemetry, std::min(load.settings, 0.2));
    const Timing& timing =
        std::ranges::min_element(bus.displays, {}, [](const DisplaySettings& display) {
            return display.timing.poll_interval;
        })->timing;
    const auto stretched = [](Duration interval, double factor) {
        return format_duration(
            std::chrono::ceil<std::chrono::duration<int, std::deci>>(interval * factor));
    };
    return fmt::format(
        "polling asks for {:.0f} % of the port's time, so the intervals stretch: poll_interval {} "
        "comes to about {}, and settings_interval {} to "
        "about {}; lengthen them, disable attributes, or move displays to another port",
        100 * load.total(), format_duration(timing.poll_interval),
        stretched(timing.poll_interval, stretch), format_duration(timing.settings_interval),
        stretched(timing.settings_interval, load.settings > 0 ? settings_stretch : 1));
}

}  // namespace d2m

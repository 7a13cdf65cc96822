#include "gateway/bridge/health.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include <nlohmann/json.hpp>

#include "support/json.hpp"

// Written as text, since a document tree of ten thousand displays is many times its size.
namespace d2m {
namespace {

std::string members_of(const Counters& counters) {
    return fmt::format(R"("requests":{},"retries":{},"timeouts":{},"refusals":{},"bad_frames":{})",
                       counters.requests, counters.retries, counters.timeouts, counters.refusals,
                       counters.bad_frames);
}

std::string offline_since(const Display& display, const Schedules& schedules) {
    return display.online() || display.silent_since() == never
               ? ""
               : fmt::format(
                     R"(,"offline_since":"{}")",
                     schedules.zone().format(schedules.clock().time_at(display.silent_since())));
}

void add_to(Counters& total, const Counters& part) {
    total.requests += part.requests;
    total.retries += part.retries;
    total.timeouts += part.timeouts;
    total.refusals += part.refusals;
    total.bad_frames += part.bad_frames;
}

}  // namespace

void HealthReporter::set_reload_error(std::string error) {
    constexpr std::size_t longest = 4096;
    reload_error_ = error.size() > longest ? error.substr(0, longest) + "..." : std::move(error);
}

std::string HealthReporter::report(std::span<const Bus* const> buses, const Schedules& schedules,
                                   std::uint64_t dropped_results, TimePoint now) {
    const Duration period = std::max<Duration>(now - std::exchange(last_report_, now), 1s);
    std::string ports;
    std::string displays;
    auto last_busy = std::exchange(last_busy_, {});
    for (const Bus* each : buses) {
        const Bus& bus = *each;
        Counters total;
        for (const Display& display : bus.displays()) {
            add_to(total, display.counters());
            fmt::format_to(std::back_inserter(displays), R"({}"{}":{{"online":{},{}{}}})",
                           displays.empty() ? "" : ",", display.settings().key, display.online(),
                           members_of(display.counters()), offline_since(display, schedules));
        }
        last_busy_[bus.settings().port] = bus.busy_time();
        const double load = ratio(bus.busy_time() - last_busy[bus.settings().port], period);
        fmt::format_to(std::back_inserter(ports),
                       R"({}{}:{{"open":{},"error":{},"load":{},{},"open_failures":{}}})",
                       ports.empty() ? "" : ",", serialise(bus.settings().port), bus.port_is_open(),
                       bus.port_error().empty() ? "null" : serialise(bus.port_error()),
                       std::round(std::clamp(load, 0.0, 1.0) * 1000) / 1000, members_of(total),
                       bus.open_failures());
    }
    return fmt::format(
        R"({{"uptime_s":{},"dropped_results":{},"reload_error":{},"ports":{{{}}},"displays":{{{}}}}})",
        (now - started_) / 1s, dropped_results,
        reload_error_.empty() ? "null" : serialise(reload_error_), ports, displays);
}

}  // namespace d2m

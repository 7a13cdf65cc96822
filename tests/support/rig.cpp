#include "tests/support/rig.hpp"

#include <algorithm>
#include <stdexcept>

#include "support/text.hpp"

namespace d2m::test {
namespace {

std::vector<SimulatedDisplay> simulate(BusSettings settings, std::string_view actual_model) {
    for (DisplaySettings& display : settings.displays) {
        if (!actual_model.empty()) {
            display.model = model_named(actual_model);
        }
    }
    return displays_for(settings);
}

std::string text_or_unknown(const std::optional<Value>& value) {
    return value ? to_text(*value) : "unknown";
}

}  // namespace

Rig::Rig(std::string_view tables, std::string_view actual_model)
    : Rig(config_with(tables).ports.at(0).bus, actual_model) {}

Rig::Rig(const BusSettings& settings, std::string_view actual_model)
    : port(settings, simulate(settings, actual_model)) {
    port.on_events = [this](const Bus& /*bus*/, const Events& happened) { record(happened); };

    port.line.on_request = [this](const Served& served, TimePoint first_byte) {
        const LineSettings& line = port.line.settings();
        const auto in_ms = [](TimePoint time) { return ratio(time - TimePoint{}, 1ms); };
        const TimePoint request_end = first_byte + line.format.wire_time(served.request.size());
        const TimePoint end = served.reply.empty() ? request_end
                                                   : request_end + line.turnaround +
                                                         line.format.wire_time(served.reply.size());
        wire.push_back({served.address, served.is_read, to_hex(served.request), in_ms(first_byte),
                        in_ms(request_end), in_ms(end), !served.reply.empty()});
    };
    for (SimulatedDisplay& simulated : port.line.displays()) {
        simulated.on_change = [this](const SimulatedDisplay& changed, const Attribute& attribute,
                                     const Value& value) {
            done.push_back(
                fmt::format("d{} {}={}", changed.address, attribute.name(), to_text(value)));
        };
    }
}

void Rig::record(const Events& happened) {
    magic_packets += happened.to_wake.size();
    for (const Notice& notice : happened.notices) {
        if (notice.level >= log::Level::info) {
            log.push_back(notice.text);
        }
    }
    for (const auto& [id, what] : happened.displays) {
        const Display& source = port.bus().display(id);
        const std::string& key = source.settings().key;
        const auto& attributes = source.settings().model->attributes;
        if (const auto* result = std::get_if<Result>(&what)) {
            results.push_back(fmt::format("{} {}={} {}", key, attributes[result->attribute].name(),
                                          to_text(result->value), to_text(result->status)));
            if (!result->error.empty()) {
                errors.push_back(result->error);
            }
        } else if (const auto* changed = std::get_if<ValueChanged>(&what)) {
            events.push_back(
                fmt::format("{} {}={}", key, attributes[changed->attribute].name(),
                            text_or_unknown(source.readings().value(changed->attribute))));
        } else if (const auto* availability = std::get_if<AvailabilityChanged>(&what)) {
            events.push_back(key + (availability->online ? " online" : " offline"));
        } else if (std::holds_alternative<ReasonChanged>(what)) {
            reasons.push_back(source.offline_reason());
        } else if (std::holds_alternative<Refreshed>(what)) {
            events.push_back(key + " refreshed");
        }
    }
}

void Rig::run_for(Duration duration) {
    const TimePoint end = now + duration;
    while (port.next_event() <= end) {
        now = std::max(now, port.next_event());
        port.turn(now);
    }
    now = end;
}

void Rig::run_until(const std::function<bool()>& condition) {
    const TimePoint limit = now + 1h;
    while (!condition()) {
        if (port.next_event() > limit) {
            throw std::runtime_error{"the condition did not come true within an hour"};
        }
        run_for(std::max(now, port.next_event()) - now);
    }
}

void Rig::run_until_results(std::size_t count) {
    run_until([&] { return results.size() >= count; });
}

void Rig::settle(Duration at_least) {
    run_for(at_least);
    const std::size_t before = wire.size();
    run_until([&] { return port.next_event() > now + 2500ms || wire.size() > before + 1000; });
    run_for(1100ms);
    forget();
}

void Rig::forget() {
    wire.clear();
    port.opens.clear();
    for (Lines* lines : {&results, &errors, &events, &reasons, &log, &done}) {
        lines->clear();
    }
}

void Rig::order(int address, std::string_view text) {
    port.bus().submit(state(address).id(), order_from(*state(address).settings().model, text), now);
    port.turn(now);
}

void Rig::change(int address, std::string_view assignment) {
    use_remote(display(address), assignment, now);
}

void Rig::lose_replies(int count) {
    port.line.tamper = [count](const Served& /*served*/, std::vector<Burst>& bursts) mutable {
        if (count-- > 0) {
            bursts.clear();
        }
    };
}

SimulatedDisplay& Rig::display(int address) {
    return *std::ranges::find(port.line.displays(), address, &SimulatedDisplay::address);
}

const Display& Rig::state(int address) const {
    return *std::ranges::find(port.bus().displays(), address,
                              [](const Display& each) { return each.settings().address; });
}

std::string Rig::known(int address, std::string_view attribute) const {
    return text_or_unknown(
        state(address).readings().value(id_of(*state(address).settings().model, attribute)));
}

std::string Rig::actual(int address, std::string_view attribute) {
    return actual_value(display(address), attribute);
}

std::vector<Seen> Rig::select(const std::function<bool(const Seen&)>& wanted) const {
    std::vector<Seen> selected;
    std::ranges::copy_if(wire, std::back_inserter(selected), wanted);
    return selected;
}

std::vector<Seen> Rig::starting(std::string_view bytes) const {
    return select([&](const Seen& seen) { return seen.request.starts_with(bytes); });
}

std::vector<Seen> Rig::writes() const {
    return select([](const Seen& seen) { return !seen.is_read; });
}

}  // namespace d2m::test

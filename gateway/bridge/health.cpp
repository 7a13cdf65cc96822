#include "gateway/bridge/health.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "gateway/bridge/payloads.hpp"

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

void HealthReporter::add(const Port& port, const Schedules& schedules, TimePoint now) {
    const Bus& bus = port.bus;
    Counters total;
    for (const Display& display : bus.displays()) {
        if (!display.is_leaving()) {
            add_to(total, display.counters());
            fmt::format_to(std::back_inserter(draft_.displays), R"({}"{}":{{"online":{},{}{}}})",
                           draft_.displays.empty() ? "" : ",", display.settings().key,
                           display.online(), members_of(display.counters()),
                           offline_since(display, schedules));
        }
    }
    const Load last = last_loads_.try_emplace(port.id, Load{.at = last_report_}).first->second;
    const double load = ratio(bus.busy_time() - last.busy, std::max<Duration>(now - last.at, 1s));
    draft_.loads[port.id] = {bus.busy_time(), now};
    fmt::format_to(std::back_inserter(draft_.ports),
                   R"({}{}:{{"open":{},"error":{},"load":{},{},"open_failures":{}}})",
                   draft_.ports.empty() ? "" : ",", json_string(bus.settings().port),
                   bus.port_is_open(), text_or_null(bus.port_error()),
                   std::round(std::clamp(load, 0.0, 1.0) * 1000) / 1000, members_of(total),
                   bus.open_failures());
}

std::optional<std::string> HealthReporter::go_on(const PortSet& ports, const Schedules& schedules,
                                                 std::uint64_t dropped_results, TimePoint now) {
    constexpr int ports_at_once = 500;
    auto next = ports.all().lower_bound(draft_.next);
    for (int count = 0; next != ports.all().end(); ++count, ++next) {
        if (count == ports_at_once) {
            draft_.next = next->first;
            return std::nullopt;
        }
        if (next->second.role == Port::Role::configured) {
            add(next->second, schedules, now);
        }
    }
    Draft whole = std::exchange(draft_, {});
    last_loads_ = std::move(whole.loads);
    last_report_ = now;
    return fmt::format(
        R"({{"uptime_s":{},"interval_s":{},"time":"{}","journal":"{}","seq":{},"dropped_results":{},"reload_error":{},"state_error":{},"ports":{{{}}},"displays":{{{}}}}})",
        (now - started_) / 1s, interval() / 1s,
        schedules.zone().format(schedules.clock().time_at(now)), events_->journal_id(),
        events_->last_published(), dropped_results, text_or_null(reload_error_),
        text_or_null(state_error_), whole.ports, whole.displays);
}

}  // namespace d2m

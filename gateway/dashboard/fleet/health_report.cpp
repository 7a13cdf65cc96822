#include "gateway/dashboard/fleet/health_report.hpp"

#include <algorithm>
#include <cmath>

namespace d2m::dashboard {
namespace {

constexpr double longest_interval_s = 86'400;

/// What the releases without `interval_s` keep to.
Duration released_interval(std::size_t displays) {
    return displays > 100 ? 60s : 10s;
}

}  // namespace

HealthReport::Counters::Counters(const Document& object) {
    std::ranges::transform(counter_names, counts_.begin(), [&](std::string_view name) {
        return number_in(object, name).value_or(NAN);
    });
}

std::optional<double> HealthReport::Counters::operator[](std::string_view name) const {
    const double count = counts_.at(
        static_cast<std::size_t>(std::ranges::find(counter_names, name) - counter_names.begin()));
    return std::isnan(count) ? std::nullopt : std::optional{count};
}

HealthReport::HealthReport(const Document& health)
    : uptime_s(number_in(health, "uptime_s")),
      dropped_results(number_in(health, "dropped_results")),
      utc_offset(utc_offset_in(health, "time")),
      journal(text_in(health, "journal", longest_journal_id)),
      seq(count_in(health, "seq").value_or(0)),
      reload_error(text_in(health, "reload_error", 8192)),
      state_error(text_in(health, "state_error")) {
    const Document& all_ports = member_of(health, "ports");
    for (const auto& [name, port] : all_ports.items()) {
        if (all_ports.is_object()) {
            const Document& open = member_of(port, "open");
            ports.push_back({shortened(name, 1024),
                             open.is_boolean() ? std::optional{open == true} : std::nullopt,
                             text_in(port, "error"), number_in(port, "load"), Counters{port}});
        }
    }
    for (const auto& [key, display] : named_members(member_of(health, "displays"))) {
        displays.push_back({key, text_in(*display, "offline_since", 64), Counters{*display}});
    }
    ports.shrink_to_fit();
    displays.shrink_to_fit();

    const auto seconds = number_in(health, "interval_s");
    states_interval = seconds && *seconds > 0 && *seconds <= longest_interval_s;
    if (states_interval) {
        interval = std::chrono::duration_cast<Duration>(*seconds * 1s);
    } else if (uptime_s) {
        interval = released_interval(displays.size());
    }
}

const HealthReport::Display* HealthReport::find(std::string_view key) const {
    const auto found = std::ranges::lower_bound(displays, key, std::less<>{}, &Display::key);
    return found != displays.end() && found->key == key ? &*found : nullptr;
}

}  // namespace d2m::dashboard

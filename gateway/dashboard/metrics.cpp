#include "gateway/dashboard/metrics.hpp"

#include <fmt/format.h>
#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include "support/text.hpp"

namespace d2m {
namespace {

using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;

class Metrics {
public:
    /// Names that end in _total are counters. A value that is no number or boolean is left out.
    void add(std::string_view name, std::string_view help, Labels labels, const Document& value) {
        if (!value.is_number() && !value.is_boolean()) {
            return;
        }
        const auto [position, is_new] = positions_.try_emplace(std::string{name}, families_.size());
        if (is_new) {
            families_.push_back({fmt::format("display2mqtt_{}", name),
                                 std::string{help},
                                 name.ends_with("_total") ? MetricType::Counter : MetricType::Gauge,
                                 {}});
        }
        prometheus::ClientMetric& metric = families_[position->second].metric.emplace_back();
        metric.label = std::move(labels);
        metric.counter.value = metric.gauge.value =
            value.is_number() ? value.get<double>() : static_cast<double>(value == true);
    }

    void add_counters(std::string_view owner, const Labels& labels, const Document& counters) {
        for (const char* key :
             {"requests", "retries", "timeouts", "refusals", "bad_frames", "open_failures"}) {
            add(fmt::format("{}_{}_total", owner, key),
                fmt::format("The {}'s count of {} since its gateway started.", owner, key), labels,
                member_of(counters, key));
        }
    }

    [[nodiscard]] std::string text() const {
        return prometheus::TextSerializer{}.Serialize(families_);
    }

private:
    std::map<std::string, std::size_t> positions_;
    std::vector<prometheus::MetricFamily> families_;
};

Document in_seconds(const std::optional<double>& hours) {
    return hours ? Document(*hours * 3600) : Document();
}

void add_display(Metrics& metrics, const Labels& labels, const SeenDisplay& display, bool is_up) {
    Labels described = labels;
    described.insert(described.end(), {{"name", printable(display.name)},
                                       {"area", printable(display.area)},
                                       {"model", printable(display.model)}});
    metrics.add("display_info", "Always 1. The labels describe the display.", std::move(described),
                Document(1));
    metrics.add("display_up", "Whether the display and its gateway are online.", labels,
                Document(is_up));
    if (is_up) {
        metrics.add("display_power_on", "Whether the display is switched on.", labels,
                    display.power.empty() ? Document() : Document(display.power == "ON"));
        metrics.add("display_signal_present", "Whether the display's input has a signal.", labels,
                    display.signal.empty() ? Document() : Document(display.signal == "ON"));
        metrics.add("display_temperature_celsius", "The display's temperature.", labels,
                    display.temperature ? Document(*display.temperature) : Document());
        metrics.add("display_operating_seconds_total", "The display's operating hours, in seconds.",
                    labels, in_seconds(display.hours));
        metrics.add("display_lamp_seconds_total", "The hours of a projector's lamp, in seconds.",
                    labels, in_seconds(display.lamp_hours));
        for (const auto& [attribute, is_present] : display.faults) {
            Labels of_fault = labels;
            of_fault.push_back({"fault", attribute.substr(0, attribute.rfind('_'))});
            metrics.add("display_fault", "Whether the display reports this fault.",
                        std::move(of_fault), Document(is_present));
        }
    }
}

/// A display that rests may well be offline, so these depend only on its gateway.
void add_screen(Metrics& metrics, Labels labels, const SeenDisplay& display) {
    metrics.add("display_problem", "Whether the screen is not as it should be.", labels,
                Document(display.has_problem));
    labels.push_back({"status", display.screen_status});
    metrics.add("display_screen_status", "Always 1. The label has the present screen status.",
                std::move(labels), Document(1));
}

void add_health(Metrics& metrics, const std::string& id, const Document& health) {
    metrics.add("gateway_uptime_seconds", "The time since the gateway started.", {{"gateway", id}},
                member_of(health, "uptime_s"));
    metrics.add("gateway_dropped_results_total", "Results that the broker was too slow for.",
                {{"gateway", id}}, member_of(health, "dropped_results"));
    metrics.add("gateway_reload_rejected", "Whether the gateway has rejected its last reload.",
                {{"gateway", id}}, Document(!text_in(health, "reload_error").empty()));
    for (const auto& [name, port] : member_of(health, "ports").items()) {
        const Labels labels{{"gateway", id}, {"port", printable(name)}};
        metrics.add("port_open", "Whether the port is open.", labels, member_of(port, "open"));
        metrics.add("port_load_ratio",
                    "The share of the port's time that goes on exchanges and gaps.", labels,
                    member_of(port, "load"));
        metrics.add_counters("port", labels, port);
    }
    for (const auto& [key, counters] : member_of(health, "displays").items()) {
        metrics.add_counters("display", {{"gateway", id}, {"display", printable(key)}}, counters);
    }
}

}  // namespace

std::string describe_metrics(const Fleet& fleet) {
    Metrics metrics;
    metrics.add("broker_up", "Whether the dashboard is connected to the broker.", {},
                Document(fleet.is_connected()));
    for (const auto& [id, gateway] : fleet.gateways()) {
        metrics.add("gateway_up", "Whether the gateway is online.", {{"gateway", id}},
                    Document(gateway.online));
        for (const auto& [key, display] : gateway.displays) {
            if (display.is_known()) {
                add_display(metrics, {{"gateway", id}, {"display", key}}, display,
                            gateway.online && display.online == true);
            }
            if (display.is_known() && gateway.online && !display.screen_status.empty()) {
                add_screen(metrics, {{"gateway", id}, {"display", key}}, display);
            }
        }
        if (gateway.online) {
            for (const auto& [key, schedule] : gateway.schedules) {
                metrics.add("schedule_paused", "Whether the schedule is paused.",
                            {{"gateway", id}, {"schedule", key}},
                            member_of(schedule.status, "paused"));
            }
            add_health(metrics, id, gateway.health);
        }
    }
    return metrics.text();
}

}  // namespace d2m

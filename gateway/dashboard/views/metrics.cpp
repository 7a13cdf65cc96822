#include "gateway/dashboard/views/metrics.hpp"

#include "gateway/dashboard/fleet/freshness.hpp"
#include "support/text.hpp"

// The format wants all series of one metric together, so the fleet is walked once for each.
namespace d2m::dashboard {
namespace {

using Number = std::optional<double>;

Number number_of(const std::optional<bool>& value) {
    return value ? Number{*value ? 1 : 0} : std::nullopt;
}

Number in_seconds(const Number& hours) {
    return hours ? Number{*hours * 3600} : std::nullopt;
}

/// `,name="text"`
std::string label(std::string_view name, std::string_view text) {
    std::string result = fmt::format(",{}=\"", name);
    for (const char letter : printable(text)) {
        result.append(letter == '"' || letter == '\\' ? 1 : 0, '\\').push_back(letter);
    }
    return result + '"';
}

class Metrics {
public:
    Metrics(Output& output, const Fleet& fleet) : output_(&output), fleet_(&fleet) {}

    /// Names that end in _total are counters.
    void begin(std::string_view name, std::string_view help) {
        name_ = fmt::format("display2mqtt_{}", name);
        head_ = fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help,
                            name.ends_with("_total") ? "counter" : "gauge");
    }

    void add(const SeenGateway& gateway, std::string_view labels, const Number& value) {
        if (value) {
            output_->add("{}{}{{gateway=\"{}\"{}}} {}\n", head_, name_, gateway.key, labels,
                         *value);
            head_.clear();
        }
    }

    /// A key needs no escaping.
    void add(const SeenGateway& gateway, std::string_view key, std::string_view labels,
             const Number& value) {
        if (value) {
            output_->add("{}{}{{gateway=\"{}\",display=\"{}\"{}}} {}\n", head_, name_, gateway.key,
                         key, labels, *value);
            head_.clear();
        }
    }

    void add(const Placed& placed, std::string_view labels, const Number& value) {
        add(*placed.gateway, placed.display->key, labels, value);
    }

    void add_alone(const Number& value) {
        if (value) {
            output_->add("{}{} {}\n", head_, name_, *value);
        }
    }

    /// One series for each display whose value is live by that measure.
    template <typename Read>
    void of_displays(std::string_view name, std::string_view help,
                     Freshness (*freshness)(const Placed&), Read read) {
        each_display(name, help, [&](const Placed& placed) {
            if (const Number value = read(placed.display->values);
                value && freshness(placed).is_live()) {
                add(placed, "", value);
            }
        });
    }

    template <typename Visit>
    void each_display(std::string_view name, std::string_view help, Visit visit) {
        begin(name, help);
        if (output_->is_open()) {
            for_each_display(*fleet_, visit);
        }
    }

    template <typename Visit>
    void each_live_gateway(std::string_view name, std::string_view help, Visit visit) {
        begin(name, help);
        for_each_gateway(*fleet_, [&](const SeenGateway& gateway) {
            if (output_->is_open() && freshness_of_gateway(*fleet_, gateway).is_live()) {
                visit(gateway);
            }
        });
    }

    template <typename Read>
    void of_ports(std::string_view name, std::string_view help, Read read) {
        each_live_gateway(name, help, [&](const SeenGateway& gateway) {
            for (const HealthReport::Port& port : gateway.health->ports) {
                add(gateway, label("port", port.name), read(port));
            }
        });
    }

private:
    Output* output_;
    const Fleet* fleet_;
    std::string name_;
    std::string head_;  ///< Until the metric's first series.
};

void add_values(Metrics& metrics) {
    metrics.each_display(
        "display_info", "Always 1. The labels describe the display.", [&](const Placed& placed) {
            const DisplayInfo& info = *placed.display->info;
            metrics.add(
                placed,
                label("name", info.name) + label("area", info.area) + label("model", info.model),
                1);
        });
    metrics.each_display(
        "display_up", "Whether the display and its gateway are online.", [&](const Placed& placed) {
            metrics.add(placed, "", number_of(freshness_of_display(placed).is_live()));
        });
    metrics.of_displays("display_power_on", "Whether the display is switched on.",
                        freshness_of_display,
                        [](const Values& values) { return number_of(values.power); });
    metrics.of_displays("display_signal_present", "Whether the display's input has a signal.",
                        freshness_of_readings,
                        [](const Values& values) { return number_of(values.signal); });
    metrics.of_displays("display_temperature_celsius", "The display's temperature.",
                        freshness_of_readings,
                        [](const Values& values) { return values.temperature; });
    metrics.of_displays("display_operating_seconds_total",
                        "The display's operating hours, in seconds.", freshness_of_display,
                        [](const Values& values) { return in_seconds(values.hours); });
    metrics.of_displays("display_lamp_seconds_total",
                        "The hours of a projector's lamp, in seconds.", freshness_of_display,
                        [](const Values& values) { return in_seconds(values.lamp_hours); });
    metrics.each_display(
        "display_fault", "Whether the display reports this fault.", [&](const Placed& placed) {
            for (const auto& [attribute, is_present] : placed.display->values.faults) {
                if (freshness_of_display(placed).is_live()) {
                    metrics.add(placed, label("fault", attribute.substr(0, attribute.rfind('_'))),
                                number_of(is_present));
                }
            }
        });
}

/// A display that rests may well be offline, so these depend only on its gateway.
void add_screens(Metrics& metrics) {
    metrics.each_display(
        "display_problem", "Whether the screen is not as it should be.", [&](const Placed& placed) {
            if (freshness_of_screen(placed).is_live()) {
                metrics.add(placed, "", number_of(placed.display->screen.is_problem));
            }
        });
    metrics.each_display(
        "display_screen_status", "Always 1. The label has the present screen status.",
        [&](const Placed& placed) {
            if (freshness_of_screen(placed).is_live()) {
                metrics.add(placed, label("status", placed.display->screen.status), 1);
            }
        });
    metrics.each_display(
        "display_planned_on", "Whether the display's plan says on.", [&](const Placed& placed) {
            if (freshness_of_screen(placed).is_live()) {
                metrics.add(placed, "", number_of(placed.display->screen.is_planned));
            }
        });
    metrics.each_live_gateway(
        "schedule_paused", "Whether the schedule is paused.", [&](const SeenGateway& gateway) {
            for (const SeenSchedule& schedule : gateway.schedules.items()) {
                if (const Document& paused = member_of(schedule.status, "paused");
                    paused.is_boolean() && schedule.has_heard_status) {
                    metrics.add(gateway, label("schedule", schedule.key),
                                number_of(paused == true));
                }
            }
        });
}

void add_health(Metrics& metrics) {
    metrics.each_live_gateway(
        "gateway_uptime_seconds", "The time since the gateway started.",
        [&](const SeenGateway& gateway) { metrics.add(gateway, "", gateway.health->uptime_s); });
    metrics.each_live_gateway("gateway_dropped_results_total",
                              "Results that the broker was too slow for.",
                              [&](const SeenGateway& gateway) {
                                  metrics.add(gateway, "", gateway.health->dropped_results);
                              });
    metrics.each_live_gateway(
        "gateway_reload_rejected", "Whether the gateway has rejected its last reload.",
        [&](const SeenGateway& gateway) {
            metrics.add(gateway, "", number_of(!gateway.health->reload_error.empty()));
        });
    metrics.of_ports("port_open", "Whether the port is open.",
                     [](const auto& port) { return number_of(port.is_open); });
    metrics.of_ports("port_load_ratio",
                     "The share of the port's time that goes on exchanges and gaps.",
                     [](const auto& port) { return port.load; });
    for (const std::string_view counter : HealthReport::counter_names) {
        const auto help = [&](std::string_view owner) {
            return fmt::format("The {}'s count of {} since its gateway started.", owner, counter);
        };
        metrics.of_ports(fmt::format("port_{}_total", counter), help("port"),
                         [&](const auto& port) { return port.counters[counter]; });
        metrics.each_live_gateway(
            fmt::format("display_{}_total", counter), help("display"),
            [&](const SeenGateway& gateway) {
                for (const HealthReport::Display& display : gateway.health->displays) {
                    metrics.add(gateway, display.key, "", display.counters[counter]);
                }
            });
    }
}

}  // namespace

void write_metrics(Output& output, const Fleet& fleet, const OwnState& own) {
    Metrics metrics{output, fleet};
    metrics.begin("broker_up", "Whether the dashboard is connected to the broker.");
    metrics.add_alone(number_of(fleet.broker.is_connected));
    metrics.begin("history_recording", "Whether the dashboard can write its history.");
    metrics.add_alone(number_of(own.is_recording));
    metrics.begin("alert_channels_failing",
                  "How many channels have alerts that cannot be delivered.");
    metrics.add_alone(own.failing_channels);
    metrics.begin("gateway_up", "Whether the gateway is online.");
    for_each_gateway(fleet, [&](const SeenGateway& gateway) {
        metrics.add(gateway, "", number_of(freshness_of_gateway(fleet, gateway).is_live()));
    });
    add_values(metrics);
    add_screens(metrics);
    add_health(metrics);
}

}  // namespace d2m::dashboard

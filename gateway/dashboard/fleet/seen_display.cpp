#include "gateway/dashboard/fleet/seen_display.hpp"

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t results_per_display = 10;

Values values_in(const Document& state) {
    Values values{.power = switch_in(state, "power"),
                  .signal = switch_in(state, "signal_present"),
                  .is_screen_muted = switch_in(state, "screen_mute") == true,
                  .is_backlight_off = switch_in(state, "backlight") == false,
                  .temperature = number_in(state, "temperature"),
                  .volume = number_in(state, "volume"),
                  .hours = number_in(state, "operating_hours"),
                  .lamp_hours = number_in(state, "lamp_hours"),
                  .serial_number = text_in(state, "serial_number"),
                  .source = text_in(state, "source"),
                  .firmware = text_in(state, "firmware")};
    for (const auto& [name, value] : state.items()) {
        if (name.ends_with("_fault") && is_topic_name(name) && (value == "ON" || value == "OFF")) {
            values.faults.emplace_back(name, value == "ON");
            values.has_fault = values.has_fault || value == "ON";
        }
    }
    return values;
}

}  // namespace

std::vector<std::string> Values::present_faults() const {
    std::vector<std::string> present;
    for (const auto& [attribute, is_on] : faults) {
        if (is_on) {
            present.push_back(attribute);
        }
    }
    return present;
}

ScreenReport ScreenReport::from(const Document& report) {
    const Document& expected = member_of(report, "expected");
    return {.status = text_in(report, "status"),
            .is_problem = member_of(report, "problem") == true,
            .is_planned = switch_in(expected, "power") == true,
            .since = time_in(report, "since"),
            .reason = text_in(report, "reason"),
            .expected_source = text_in(expected, "source")};
}

void SeenDisplay::take_availability(std::string_view payload, std::optional<WallTime> now) {
    if (payload.empty()) {
        online.reset();
    } else if (payload == "online") {
        online = true;
        // The broker does not tell of a topic that was cleared while the dashboard was away.
        reason.clear();
    } else if (payload == "offline" && online != false) {
        went_offline = online.has_value() ? now : std::nullopt;
        online = false;
    }
}

void SeenDisplay::take_state(const std::string& payload, std::optional<WallTime> now) {
    const Document state = parse_document(payload);
    if (!state.is_object() && !payload.empty()) {
        return;
    }
    if (values.power != false) {
        went_off = values.power.has_value() ? now : std::nullopt;
    }
    values = values_in(state);
    values.payload = payload;
}

void SeenDisplay::take_screen_status(std::string_view payload) {
    const Document report = parse_document(payload);
    if (is_topic_name(text_in(report, "status")) || payload.empty()) {
        screen = ScreenReport::from(report);
    }
}

void SeenDisplay::take_result(SeenResult result) {
    if (results.size() == results_per_display) {
        results.erase(results.begin());
    }
    results.push_back(std::move(result));
}

}  // namespace d2m::dashboard

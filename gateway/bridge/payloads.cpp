#include "gateway/bridge/payloads.hpp"

#include <ranges>

#include <nlohmann/json.hpp>

#include "support/text.hpp"

namespace d2m {
namespace {

Json describe_attribute(const Attribute& attribute) {
    const Meaning& meaning = attribute.meaning;
    Json json{{"kind", kind_names()[std::to_underlying(meaning.kind)]},
              {"access", attribute.access()},
              {"label", meaning.label},
              {"section", section_names()[std::to_underlying(meaning.section)]}};
    if (const auto& range = attribute.encoding.range) {
        json["range"] = {json_number(range->lowest), json_number(range->highest)};
        json["step"] = json_number(range->step);
    }
    for (const Option& option : attribute.encoding.options) {
        if (meaning.kind != Kind::on_off && option.name != value_press) {
            json["options"].push_back(option.name);
        }
    }
    if (!meaning.unit.empty()) {
        json["unit"] = meaning.unit;
    }
    return json;
}

}  // namespace

Json json_value(const std::optional<Value>& value) {
    if (!value) {
        return nullptr;
    }
    if (const auto* number = std::get_if<double>(&*value)) {
        return json_number(*number);
    }
    return std::get<std::string>(*value);
}

std::string value_or_null(const std::optional<Value>& value) {
    return value ? serialise(json_value(value)) : "null";
}

std::string text_or_null(std::string_view text) {
    return text.empty() ? "null" : json_string(text);
}

Value plain_value(std::string_view input) {
    const auto number = parse_number(input);
    return number ? Value{*number} : Value{std::string{input}};
}

std::string result_payload(const Verdict& verdict) {
    Json json{{"attribute", verdict.attribute ? Json(*verdict.attribute) : Json()},
              {"value", json_value(verdict.value)},
              {"status", to_text(verdict.status)}};
    if (!verdict.error.empty()) {
        json["error"] = verdict.error;
    }
    if (!verdict.warning.empty()) {
        json["warning"] = verdict.warning;
    }
    // Last, where the queue keeps a command's id once for all its results.
    if (!verdict.id.text().empty()) {
        json["id"] = Json::parse(verdict.id.text());
    }
    return serialise(json);
}

std::string shorten_result(std::string_view payload) {
    constexpr std::size_t longest = 100;
    Json json = Json::parse(payload);
    for (const char* key : {"attribute", "value", "error"}) {
        if (const auto text = json.find(key); text != json.end() && text->is_string()) {
            const auto& whole = text->get_ref<const std::string&>();
            *text = whole.size() > longest ? whole.substr(0, longest) + "..." : whole;
        }
    }
    return serialise(json);
}

/// Written as text, as it is by far the most frequent document. A name needs no escaping.
std::string state_payload(const DisplaySettings& display, const Readings& readings) {
    std::string members;
    const auto& attributes = display.model->attributes;
    for (AttributeId id = 0; id < attributes.size(); ++id) {
        if (display.offered[id] && attributes[id].read) {
            members += members.empty() ? "\"" : ",\"";
            members += attributes[id].name();
            members += "\":";
            members += value_or_null(readings.value(id));
        }
    }
    return "{" + members + "}";
}

bool has_live_power(const DisplaySettings& display) {
    return display.can_be_woken() && display.model->power && display.offered[*display.model->power];
}

std::string live_power_payload(const Display& display) {
    const auto& power = display.readings().value(*display.settings().model->power);
    const bool is_doubtful = power && is_on(*power) && !display.online();
    return serialise({{well_known::power, json_value(is_doubtful ? std::nullopt : power)}});
}

std::string screen_status_payload(const ScreenReport& report, const Schedules& schedules) {
    return fmt::format(R"({{"status":"{}","problem":{},"since":"{}","expected":{},"reason":{}}})",
                       to_text(report.status), is_problem(report.status),
                       schedules.zone().format(schedules.clock().time_at(report.since)),
                       report.expected, text_or_null(report.reason));
}

Json describe_attributes(const DisplaySettings& display) {
    Json json = Json::object();
    const auto& attributes = display.model->attributes;
    for (AttributeId id = 0; id < attributes.size(); ++id) {
        if (display.offered[id]) {
            json[attributes[id].name()] = describe_attribute(attributes[id]);
        }
    }
    return json;
}

std::string InfoWriter::write(const DisplaySettings& display, std::string_view port) {
    if (display.model != model_ || display.offered != offered_) {
        model_ = display.model;
        offered_ = display.offered;
        attributes_ = serialise(describe_attributes(display));
    }
    Json watts;
    if (display.watts) {
        watts = {{"on", json_number(display.watts->on)},
                 {"standby", json_number(display.watts->standby)}};
    }
    std::string info = serialise({{"name", display.name},
                                  {"area", json_or_null(display.area)},
                                  {"model", display.model->name},
                                  {"manufacturer", display.model->manufacturer},
                                  {"product", display.model->product},
                                  {"port", port},
                                  {"address", display.address},
                                  {"wake_on_lan", display.wake.has_value()},
                                  {"silent_in_standby", display.timing.silent_in_standby},
                                  {"watts", watts}});
    info.pop_back();
    return info + R"(,"attributes":)" + attributes_ + "}";
}

std::string status_payload(const Schedules::Schedule& schedule, const TimeZone& zone) {
    Json hold;
    if (schedule.hold) {
        const StoredHold& terms = schedule.hold->terms();
        hold = {{"preset", terms.preset},
                {"until", zone.format(terms.until)},
                {"by", json_or_null(terms.by)}};
    }
    Json json{{"preset", json_value(schedule.preset)},
              {"next_preset", schedule.next ? json_value(schedule.next->preset) : Json()},
              {"next_time", schedule.next ? Json(zone.format(schedule.next->time)) : Json()},
              {"paused", schedule.is_paused},
              {"hold", hold},
              {"overrides", schedule.overrides.size()}};
    if (!schedule.paused_by.empty()) {
        json["paused_by"] = schedule.paused_by;
    }
    constexpr std::size_t most_listed = 20;
    for (const auto& [name, override] : schedule.overrides | std::views::take(most_listed)) {
        json["overridden"].push_back({{"display", name.first},
                                      {"attribute", name.second},
                                      {"since", zone.format(override.time)},
                                      {"by", json_or_null(override.by)}});
    }
    return serialise(json);
}

std::string week_payload(const Schedules::Schedule& schedule, const TimeZone& zone) {
    return serialise(
        describe_week(schedule.config.calendar, zone, schedule.day, schedule.interlude));
}

Json describe_week(const Calendar& calendar, const TimeZone& zone, WallTime day,
                   const std::optional<Interlude>& interlude) {
    constexpr std::size_t most_changes = 200;
    const WallTime end = zone.to_wall(std::chrono::floor<std::chrono::days>(zone.to_local(day)) +
                                      std::chrono::weeks{1});
    std::vector<Change> changes =
        changes_between(calendar, zone, day, end, most_changes + 1, interlude);
    const WallTime until = changes.size() > most_changes ? changes.back().time : end;
    changes.resize(std::min(changes.size(), most_changes));
    Json json{{"timezone", zone.name()}, {"until", zone.format(until)}, {"changes", Json::array()}};
    for (const auto& [time, preset] : changes) {
        json["changes"].push_back({{"time", zone.format(time)}, {"preset", json_value(preset)}});
    }
    return json;
}

std::string bridge_info_payload(const Identity& identity, const Config& config) {
    Json json{{"version", identity.version},    {"id", config.gateway_id},
              {"instance", identity.instance},  {"displays", config.all.displays},
              {"groups", Json::object()},       {"layouts", Json::object()},
              {"presets", Json::object()},      {"schedules", Json::object()},
              {"timezone", config.zone.name()}, {"setup", config.setup.is_enabled}};

    for (const GroupConfig& group : config.groups) {
        json["groups"][group.key] = group.displays;
        for (const std::vector<std::string>& row : group.layout) {
            json["layouts"][group.key].push_back(row);
        }
    }
    for (const Preset& preset : config.presets) {
        Json& values = json["presets"][preset.name] = Json::object();
        for (const Preset::Entry& entry : preset.entries) {
            values[entry.attribute] = json_value(plain_value(entry.input));
        }
    }
    for (const ScheduleConfig& schedule : config.schedules) {
        json["schedules"][schedule.key] = schedule.names;
    }
    return serialise(json);
}

std::string instance_in(std::string_view bridge_info) {
    const Json json = parse_shallow(bridge_info);
    const auto found = json.find("instance");
    return found != json.end() && found->is_string() ? found->get<std::string>() : "";
}

}  // namespace d2m

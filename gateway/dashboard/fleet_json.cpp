#include "gateway/dashboard/fleet_json.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace d2m {
namespace {

Json or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json or_null(const std::optional<double>& number) {
    return number ? json_number(*number) : Json();
}

Json summary_of(const std::string& gateway_id, const SeenGateway& gateway, const std::string& key,
                const SeenDisplay& display) {
    Json summary = Json::object();
    auto& members = summary.get_ref<Json::object_t&>();
    // Appending spares the search for each name, and the pairs that an initializer list builds.
    members.reserve(24);
    const auto add = [&](const char* name, Json value) {
        members.emplace_back(name, std::move(value));
    };
    add("gateway", gateway_id);
    add("key", key);
    add("revision", display.revision);
    add("name", display.name.empty() ? key : display.name);
    add("area", display.area);
    add("model", display.model);
    add("status", gateway.status_of(display));
    add("reason", display.reason);
    add("offline_since", display.offline_since);
    add("power", or_null(display.power));
    add("source", or_null(display.source));
    add("sources", display.sources);
    add("signal", or_null(display.signal));
    add("faults", display.present_faults());
    add("temperature", or_null(display.temperature));
    add("volume", or_null(display.volume));
    add("hours", or_null(display.hours));
    add("lamp_hours", or_null(display.lamp_hours));
    add("serial_number", display.serial_number);
    add("firmware", display.firmware);
    add("can_switch", display.can_switch);
    add("can_wake", display.can_wake);
    return summary;
}

Json ports_of(const SeenGateway& gateway) {
    Json ports = Json::array();
    for (const auto& [name, port] : member_of(gateway.health, "ports").items()) {
        Json described{{"name", name},
                       {"open", member_of(port, "open") == true},
                       {"error", or_null(text_in(port, "error", 1024))}};
        for (const char* key : {"load", "requests", "retries", "timeouts", "bad_frames"}) {
            described[key] = json_number(number_in(port, key).value_or(0));
        }
        ports.push_back(std::move(described));
    }
    return ports;
}

Json schedules_of(const SeenGateway& gateway) {
    Json schedules = Json::array();
    for (const auto& [key, targets] : gateway.scheduled) {
        const auto found = gateway.schedules.find(key);
        if (found == gateway.schedules.end()) {
            continue;
        }
        const auto& [status, week] = found->second;
        Json changes = Json::array();
        for (const Document& change : member_of(week, "changes")) {
            changes.push_back(
                {{"time", text_in(change, "time")}, {"preset", text_in(change, "preset")}});
        }
        schedules.push_back({{"key", key},
                             {"targets", targets},
                             {"preset", text_in(status, "preset")},
                             {"next_preset", text_in(status, "next_preset")},
                             {"next_time", text_in(status, "next_time")},
                             {"paused", member_of(status, "paused") == true},
                             {"timezone", text_in(week, "timezone")},
                             {"until", text_in(week, "until")},
                             {"changes", std::move(changes)}});
    }
    return schedules;
}

Json summary_of(const std::string& id, const SeenGateway& gateway) {
    Json presets = Json::object();
    for (const auto& [name, values] : gateway.presets) {
        presets[name] = Json(values);
    }
    return {{"id", id},
            {"online", gateway.online},
            {"version", gateway.version},
            {"reload_error", text_in(gateway.health, "reload_error", 8192)},
            {"groups", gateway.groups},
            {"layouts", gateway.layouts},
            {"presets", std::move(presets)},
            {"schedules", schedules_of(gateway)},
            {"ports", ports_of(gateway)}};
}

}  // namespace

Json describe_changes(const Fleet& fleet, Revision after) {
    const bool is_whole = after < fleet.last_removal();
    Json gateways = Json::array();
    Json displays = Json::array();
    for (const auto& [id, gateway] : fleet.gateways()) {
        if (is_whole || gateway.revision > after) {
            gateways.push_back(summary_of(id, gateway));
        }
        for (const auto& [key, display] : gateway.displays) {
            if (display.is_known() && (is_whole || display.revision > after)) {
                displays.push_back(summary_of(id, gateway, key, display));
            }
        }
    }
    Json results = Json::array();
    const auto& all = fleet.results();
    for (auto each = std::ranges::upper_bound(all, after, {}, &SeenResult::revision);
         after != 0 && each != all.end(); ++each) {
        results.push_back({{"gateway", each->gateway},
                           {"key", each->name},
                           {"result", Json::parse(each->payload)}});
    }
    return {{"whole", is_whole},
            {"broker", fleet.is_connected()},
            {"gateways", std::move(gateways)},
            {"displays", std::move(displays)},
            {"results", std::move(results)}};
}

std::string describe_display(const SeenDisplay& display, TimePoint now) {
    Json history = Json::array();
    for (const auto& [time, degrees] : display.history.samples()) {
        history.push_back(Json::array({(now - time) / 1s, degrees ? Json(*degrees) : Json()}));
    }
    Json results = Json::array();
    for (const SeenResult& result : display.results) {
        results.push_back(Json::array({(now - result.time) / 1s, Json::parse(result.payload)}));
    }
    return fmt::format(R"({{"info":{},"state":{},"history":{},"results":{}}})", display.info,
                       display.state.empty() ? "{}" : display.state, serialise(history),
                       serialise(results));
}

}  // namespace d2m

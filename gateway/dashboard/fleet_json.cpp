#include "gateway/dashboard/fleet_json.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace d2m {
namespace {

Json or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json summary_of(const std::string& gateway_id, const SeenGateway& gateway, const std::string& key,
                const SeenDisplay& display) {
    const char* const own_status = display.online == true ? "online" : "offline";
    return {{"gateway", gateway_id},
            {"key", key},
            {"revision", display.revision},
            {"name", display.name.empty() ? key : display.name},
            {"area", display.area},
            {"model", display.model},
            {"status", gateway.online ? own_status : "unreachable"},
            {"power", or_null(display.power)},
            {"source", or_null(display.source)},
            {"sources", display.sources},
            {"temperature", display.temperature ? json_number(*display.temperature) : Json()},
            {"can_switch", display.can_switch},
            {"can_wake", display.can_wake}};
}

Json ports_of(const SeenGateway& gateway) {
    Json ports = Json::array();
    for (const auto& [name, port] : member_of(gateway.health, "ports").items()) {
        const Json& error = member_of(port, "error");
        Json described{{"name", name},
                       {"open", member_of(port, "open") == true},
                       {"error", error.is_string() ? error : Json()}};
        for (const char* key : {"load", "requests", "retries", "timeouts", "bad_frames"}) {
            described[key] = member_of(port, key).is_number() ? member_of(port, key) : Json(0);
        }
        ports.push_back(std::move(described));
    }
    return ports;
}

}  // namespace

Json describe_changes(const Fleet& fleet, Revision after) {
    const bool is_whole = after < fleet.last_removal();
    Json gateways = Json::array();
    Json displays = Json::array();
    for (const auto& [id, gateway] : fleet.gateways()) {
        if (is_whole || gateway.revision > after) {
            gateways.push_back({{"id", id},
                                {"online", gateway.online},
                                {"version", gateway.version},
                                {"groups", gateway.groups},
                                {"ports", ports_of(gateway)}});
        }
        for (const auto& [key, display] : gateway.displays) {
            if (!display.info.empty() && (is_whole || display.revision > after)) {
                displays.push_back(summary_of(id, gateway, key, display));
            }
        }
    }
    Json results = Json::array();
    const auto& all = fleet.results();
    for (auto each = std::ranges::upper_bound(all, after, {}, &SeenResult::revision);
         after != 0 && each != all.end(); ++each) {
        results.push_back({{"gateway", each->gateway},
                           {"key", each->display},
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

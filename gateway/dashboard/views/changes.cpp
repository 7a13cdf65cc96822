#include "gateway/dashboard/views/changes.hpp"

#include "gateway/dashboard/fleet/freshness.hpp"
#include "gateway/dashboard/views/gateways.hpp"
#include "gateway/dashboard/views/schedules.hpp"

namespace d2m::dashboard {
namespace {

Document change_of(const Placed& placed) {
    const SeenDisplay& display = *placed.display;
    const DisplayInfo& info = *display.info;
    const Values& values = display.values;
    const HealthReport::Display* reported = placed.gateway->health->find(display.key);
    return {{"gateway", placed.gateway->key},
            {"key", display.key},
            {"revision", display.revision},
            {"name", info.name},
            {"area", info.area},
            {"model", info.model},
            {"status", availability_of(placed)},
            {"reason", display.reason},
            {"offline_since",
             reported != nullptr && display.online != true ? reported->offline_since : ""},
            {"power", or_null(switch_text(values.power))},
            {"source", or_null(values.source)},
            {"sources", info.abilities->sources},
            {"signal", or_null(switch_text(values.signal))},
            {"faults", values.present_faults()},
            {"temperature", or_null(values.temperature)},
            {"volume", or_null(values.volume)},
            {"hours", or_null(values.hours)},
            {"lamp_hours", or_null(values.lamp_hours)},
            {"serial_number", values.serial_number},
            {"firmware", values.firmware},
            {"can_switch", info.abilities->writable.contains("power")},
            {"can_wake", info.can_wake}};
}

Document change_of(const Fleet& fleet, const SeenGateway& gateway) {
    Document ports = Document::array();
    std::ranges::transform(gateway.health->ports, std::back_inserter(ports), describe_port);
    Document schedules = Document::array();
    for (const SeenSchedule& schedule : gateway.schedules.items()) {
        if (gateway.info->schedules.contains(schedule.key)) {
            schedules.push_back(describe_week(gateway, schedule));
        }
    }
    return {{"id", gateway.key},
            {"online", freshness_of_gateway(fleet, gateway).is_live()},
            {"version", gateway.info->version},
            {"reload_error", gateway.health->reload_error},
            {"groups", gateway.info->groups},
            {"layouts", gateway.info->layouts},
            {"presets", gateway.info->presets},
            {"schedules", std::move(schedules)},
            {"ports", std::move(ports)}};
}

}  // namespace

void write_changes(Output& output, const Fleet& fleet, Revision after,
                   const std::vector<RecentResult>& results, const Document& settings) {
    const bool is_whole = after < fleet.last_removal;
    const Revision seen = is_whole ? 0 : after;
    std::string_view comma;
    const auto list = [&](std::string_view name) {
        output.add(R"("{}":[)", name);
        comma = "";
    };
    const auto entry = [&](const Document& document) {
        output.add("{}{}", comma, text_of(document));
        comma = ",";
    };
    output.add(R"(data: {{"whole":{},"broker":{},"settings":{},)", is_whole,
               fleet.broker.is_connected, text_of(settings));
    list("gateways");
    for_each_gateway(fleet, [&](const SeenGateway& gateway) {
        if (gateway.own_revision > seen && output.is_open()) {
            entry(change_of(fleet, gateway));
        }
    });
    output.add("],");
    list("displays");
    for_each_gateway(fleet, [&](const SeenGateway& gateway) {
        if (gateway.revision <= seen || !output.is_open()) {
            return;
        }
        for (const SeenDisplay& display : gateway.displays.items()) {
            if (display.revision > seen && display.info) {
                entry(change_of({&fleet, &gateway, &display}));
            }
        }
    });
    output.add("],");
    list("results");
    for (const RecentResult& each : results) {
        entry({{"gateway", each.gateway},
               {"key", each.name},
               {"result", parse_document(each.payload)}});
    }
    output.add("]}}\n\n");
}

}  // namespace d2m::dashboard

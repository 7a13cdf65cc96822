#include "gateway/dashboard/fleet/freshness.hpp"

#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

using State = Freshness::State;
using Cause = Freshness::Cause;

/// A gateway calls a display offline until it has first asked it. It gives a reason once the
/// display has failed to answer, but the first release gives none, and only counts the timeouts.
bool is_yet_to_be_asked(const SeenGateway& gateway, const SeenDisplay& display) {
    constexpr double start_s = 90;
    if (!display.reason.empty()) {
        return false;
    }
    if (!display.screen.status.empty()) {
        return display.screen.status != "offline" && display.screen.status != "resting";
    }
    const HealthReport::Display* reported = gateway.health->find(display.key);
    return reported != nullptr && reported->counters["timeouts"] == 0 &&
           gateway.health->uptime_s < start_s;
}

Freshness if_heard(const Freshness& of_source, bool is_heard) {
    return is_heard || !of_source.is_live() ? of_source : Freshness{State::unknown, Cause::waiting};
}

std::optional<WallTime> offline_since(const SeenGateway& gateway, const SeenDisplay& display) {
    const HealthReport::Display* reported = gateway.health->find(display.key);
    return reported != nullptr && !reported->offline_since.empty()
               ? TimeZone{}.parse(reported->offline_since)
               : display.went_offline;
}

}  // namespace

Freshness freshness_of_list(const Fleet& fleet) {
    const Fleet::Broker& broker = fleet.broker;
    if (!broker.is_connected) {
        return {broker.lost_at ? State::old : State::unknown, Cause::no_broker, broker.lost_at};
    }
    return broker.is_loaded ? Freshness{} : Freshness{State::unknown, Cause::waiting};
}

Freshness freshness_of_gateway(const Fleet& fleet, const SeenGateway& gateway) {
    if (!fleet.broker.is_connected) {
        return {State::old, Cause::no_broker, gateway.last_alive};
    }
    if (gateway.presence == SeenGateway::Presence::unheard) {
        return {gateway.last_alive ? State::old : State::unknown, Cause::waiting,
                gateway.last_alive};
    }
    if (gateway.presence == SeenGateway::Presence::down) {
        return {State::old, Cause::gateway_down, gateway.last_alive};
    }
    return {};
}

Freshness freshness_of_schedule(const Fleet& fleet, const SeenGateway& gateway,
                                const SeenSchedule& schedule) {
    return if_heard(freshness_of_gateway(fleet, gateway), schedule.has_heard_status);
}

Freshness freshness_of_screen(const Placed& placed) {
    const SeenDisplay& display = *placed.display;
    return if_heard(freshness_of_gateway(*placed.fleet, *placed.gateway),
                    display.has_heard(Leaf::screen_status) && !display.screen.status.empty());
}

Freshness freshness_of_absence(const Fleet& fleet, std::string_view id, std::string_view key) {
    const SeenGateway* gateway = fleet.gateways.find(id);
    return if_heard(freshness_of_list(fleet),
                    gateway == nullptr || (gateway->has_heard_info && !gateway->info->lists(key)));
}

Freshness freshness_of_display(const Placed& placed) {
    const auto& [fleet, gateway, display] = placed;
    if (const Freshness way = freshness_of_gateway(*fleet, *gateway); !way.is_live()) {
        return way;
    }
    if (!display->has_heard(Leaf::availability) || !display->online) {
        return {State::unknown, Cause::waiting};
    }
    if (*display->online) {
        // The state that is left from an earlier connection may have changed since.
        const bool is_left_over =
            !display->has_heard(Leaf::state) && !display->values.payload.empty();
        return is_left_over ? Freshness{State::unknown, Cause::waiting} : Freshness{};
    }
    if (is_yet_to_be_asked(*gateway, *display)) {
        return {State::unknown, Cause::waiting};
    }
    return {State::old, Cause::offline, offline_since(*gateway, *display)};
}

Freshness freshness_of_readings(const Placed& placed) {
    const Freshness of_display = freshness_of_display(placed);
    if (of_display.is_live() && placed.display->values.power == false) {
        return {State::old, Cause::standby, placed.display->went_off};
    }
    return of_display;
}

std::string_view availability_of(const Placed& placed) {
    if (!freshness_of_gateway(*placed.fleet, *placed.gateway).is_live()) {
        return "unreachable";
    }
    if (placed.display->online != true) {
        return "offline";
    }
    return freshness_of_display(placed).is_live() ? "online" : "unreachable";
}

std::string_view to_text(Freshness::State state) {
    return std::array{"unknown", "old", "live"}.at(std::to_underlying(state));
}

Document describe(const Freshness& freshness) {
    constexpr std::array causes{"", "no_broker", "waiting", "gateway_down", "offline", "standby"};
    return {{"state", to_text(freshness.state)},
            {"cause", causes.at(std::to_underlying(freshness.cause))},
            {"since", or_null(freshness.since)}};
}

}  // namespace d2m::dashboard

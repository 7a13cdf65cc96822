#pragma once

#include "gateway/dashboard/fleet/fleet.hpp"

/// The one place that says whether what the broker has told us still holds. The pages, the CSV, the
/// metrics and the commands all ask here.
namespace d2m::dashboard {

struct Freshness {
    enum class State : std::uint8_t { unknown, old, live };
    enum class Cause : std::uint8_t { none, no_broker, waiting, gateway_down, offline, standby };

    State state = State::live;
    Cause cause = Cause::none;
    std::optional<WallTime>
        since;  ///< For what is old, unless it was so before the dashboard came.

    [[nodiscard]] bool is_live() const { return state == State::live; }
};

/// Of the list of gateways and displays.
Freshness freshness_of_list(const Fleet& fleet);
/// Of what a gateway says of itself, such as its health.
Freshness freshness_of_gateway(const Fleet& fleet, const SeenGateway& gateway);
Freshness freshness_of_schedule(const Fleet& fleet, const SeenGateway& gateway,
                                const SeenSchedule& schedule);
/// Of a display's screen status, which is live even while the display does not answer.
Freshness freshness_of_screen(const Placed& placed);
/// Of the fact that the fleet has no such display.
Freshness freshness_of_absence(const Fleet& fleet, std::string_view id, std::string_view key);
/// Of what a display reports even in standby: its power, its faults and its hours.
Freshness freshness_of_display(const Placed& placed);
/// Of all else that it reports, such as its temperature and its settings.
Freshness freshness_of_readings(const Placed& placed);

/// "online", "offline", or "unreachable" while its gateway is not up.
std::string_view availability_of(const Placed& placed);

std::string_view to_text(Freshness::State state);
Document describe(const Freshness& freshness);

}  // namespace d2m::dashboard

#pragma once

#include "gateway/dashboard/fleet/seen_gateway.hpp"

namespace d2m::dashboard {

/// Every gateway and display at one moment. The web server's threads each work on such a copy, so
/// that none of them ever waits for another.
struct Fleet {
    struct Broker {
        bool is_connected = false;
        bool is_loaded = false;  ///< It has handed over what it retains.
        std::optional<WallTime> lost_at;
        std::string error;  ///< Why there is no connection, or why it is of no use.
    };

    Revision revision = 0;
    Revision last_removal = 1;
    Broker broker;
    SharedList<SeenGateway> gateways;
};

/// A display that is known, with all that is needed to judge it.
struct Placed {
    const Fleet* fleet = nullptr;
    const SeenGateway* gateway = nullptr;
    const SeenDisplay* display = nullptr;
};

inline std::optional<Placed> find_display(const Fleet& fleet, std::string_view id,
                                          std::string_view key) {
    const SeenGateway* gateway = fleet.gateways.find(id);
    const SeenDisplay* display = gateway != nullptr ? gateway->find_display(key) : nullptr;
    return display != nullptr ? std::optional{Placed{&fleet, gateway, display}} : std::nullopt;
}

/// It leaves out a gateway of which nothing is left but its last will.
template <typename Visit>
void for_each_gateway(const Fleet& fleet, Visit visit) {
    for (const SeenGateway& gateway : fleet.gateways.items()) {
        if (!gateway.is_cleared()) {
            visit(gateway);
        }
    }
}

template <typename Visit>
void for_each_display(const Fleet& fleet, Visit visit) {
    for (const SeenGateway& gateway : fleet.gateways.items()) {
        for (const SeenDisplay& display : gateway.displays.items()) {
            if (display.info) {
                visit(Placed{&fleet, &gateway, &display});
            }
        }
    }
}

}  // namespace d2m::dashboard

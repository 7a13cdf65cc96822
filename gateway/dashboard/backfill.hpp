#pragma once

#include <deque>

#include "gateway/dashboard/fleet/fleet.hpp"

namespace d2m::dashboard {

/// Mosquitto drops the rest of a subscription's retained messages when a thousand are waiting. So
/// whatever a large fleet still lacks is asked for again, in portions that no broker drops.
class Backfill {
public:
    struct Portion {
        std::string filter;        ///< Below the prefix.
        std::size_t messages = 1;  ///< About how many it brings.
    };

    /// Finds what is missing, and has not been asked for too often. Returns false if nothing is.
    bool plan(const Fleet& fleet);
    /// Nothing once all have been taken.
    std::optional<Portion> next();
    [[nodiscard]] bool is_done() const { return portions_.empty(); }

private:
    void plan_displays(const SeenGateway& gateway);
    void plan_schedules(const SeenGateway& gateway);
    void ask(std::string filter, std::size_t messages = 1);

    std::deque<Portion> portions_;
    std::unordered_map<std::size_t, int> times_asked_;  ///< By the filter's hash.
};

}  // namespace d2m::dashboard

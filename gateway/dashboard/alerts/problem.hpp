#pragma once

#include "gateway/dashboard/fleet/document.hpp"

namespace d2m::dashboard {

/// Something that is wrong with a display, a port, a gateway or the broker.
struct Problem {
    enum class Kind : std::uint8_t { broker, gateway, port, screen, fault, heat };

    static Problem from_stored(const Document& stored);
    [[nodiscard]] Document to_store() const;
    /// As the format `json` has it.
    [[nodiscard]] Document describe() const;
    /// It stays the same for as long as the problem lasts, even if its status changes.
    [[nodiscard]] std::string key() const;

    Kind kind = Kind::screen;
    std::string gateway;
    std::string display;
    std::string part;  ///< The port, or the attribute of a fault.
    std::string name;
    std::string area;
    std::string status;
    std::string reason;
    WallTime since;
    std::chrono::seconds utc_offset{};  ///< Its gateway's.
};

/// How a problem has ended.
struct Recovery {
    enum class Kind : std::uint8_t { mended, resting, removed };

    Kind kind = Kind::mended;
    WallTime time;
};

/// What one message tells.
struct Notice {
    struct Begun {
        Problem problem;
        /// For one that keeps coming back: how long it must stay away to count as recovered.
        Duration calm_needed{};
    };

    std::vector<Begun> problems;
    std::vector<std::pair<Problem, Recovery>> recovered;
};

}  // namespace d2m::dashboard

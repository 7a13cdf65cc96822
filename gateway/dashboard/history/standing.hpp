#pragma once

#include "gateway/dashboard/fleet/seen_display.hpp"

namespace d2m::dashboard {

/// As much of a display's state as the reports need.
struct Standing {
    enum class Screen : std::uint8_t { other, showing, problem, left_on };
    enum class Power : std::uint8_t { unknown, off, on };

    static Standing from_number(std::int64_t number);
    [[nodiscard]] std::int64_t to_number() const;

    /// After a screen status. `is_on` is there if the gateway has said so.
    [[nodiscard]] Standing with_status(const ScreenReport& report, std::optional<bool> is_on) const;
    /// After a `changed` event.
    [[nodiscard]] Standing with_change(const Document& detail) const;
    [[nodiscard]] bool has_problem() const { return screen >= Screen::problem; }

    bool operator==(const Standing&) const = default;

    /// While it is not known, the other members stay as they last were.
    bool is_known = false;
    bool is_planned = false;  ///< Its plan says on.
    bool is_blanked = false;
    bool is_removed = false;
    Screen screen = Screen::other;
    Power power = Power::unknown;
};

/// A row of `transitions`.
struct Transition {
    static Transition from_row(WallTime time, std::int64_t number);
    [[nodiscard]] std::int64_t to_number() const;

    WallTime time;
    Standing standing;
    /// It comes from the retained topics, for the lack of an event.
    bool is_observed = false;
    std::int64_t outages = 0;  ///< Those that began in this second.
};

}  // namespace d2m::dashboard

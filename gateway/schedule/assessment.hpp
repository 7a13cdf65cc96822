#pragma once

#include "gateway/schedule/plan.hpp"
#include "gateway/settings/screen_attributes.hpp"

/// Holds what a display reports against its plan. One pure function gives both the screen status
/// and the writes that are wanted, so the two cannot disagree.
namespace d2m {

enum class ScreenStatus : std::uint8_t {
    changing,
    resting,
    offline,
    left_on,
    dark,
    wrong_source,
    no_signal,
    showing
};

inline constexpr std::array<std::string_view, 8> screen_status_names{
    "changing", "resting", "offline", "left_on", "dark", "wrong_source", "no_signal", "showing"};

constexpr std::string_view to_text(ScreenStatus status) {
    return screen_status_names.at(std::to_underlying(status));
}

constexpr bool is_problem(ScreenStatus status) {
    return status != ScreenStatus::changing && status != ScreenStatus::resting &&
           status != ScreenStatus::showing;
}

/// How a display's value compares with a goal. An input without a name is another.
enum class Match : std::uint8_t { same, other, unknown };

/// What the gateway knows of a display.
struct Facts {
    enum class Contact : std::uint8_t { not_known_yet, online, fell_silent, never_heard };

    Contact contact = Contact::not_known_yet;
    std::optional<bool> is_on;  ///< Of a silent display, as it was last.
    bool is_backlight_off = false;
    bool is_screen_muted = false;
    bool lacks_signal = false;
    /// It has finished starting, and has reported all of the above since the last write to them.
    bool is_certain = false;
    std::vector<Match> matches;  ///< For each goal of the plan.
};

struct Assessment {
    ScreenStatus status = ScreenStatus::changing;
    std::optional<AttributeId> culprit;  ///< The value that makes it a problem.
    /// For each goal: whether to write it, as far as the display could take that now.
    std::vector<bool> wants_write;
};

/// While a display `is_excused`, whatever is not right yet counts as `changing`.
Assessment assess(const Plan& plan, const ScreenAttributes& screen, const Facts& facts,
                  bool is_excused);

}  // namespace d2m

#pragma once

#include "gateway/calendar/period.hpp"
#include "support/time_zone.hpp"

/// Which preset a schedule wants when. These are plain functions of the time, so no moment can be
/// missed.
namespace d2m {

inline constexpr std::size_t most_periods = 1000;

/// A preset's name. Nothing outside all periods, if there is no default.
using ScheduledPreset = std::optional<std::string>;

struct Calendar {
    ScheduledPreset default_preset;
    std::vector<Period> periods;  ///< The last one that matches wins.

    bool operator==(const Calendar&) const = default;
};

/// A preset that takes the calendar's place for a while.
struct Interlude {
    std::string preset;
    WallTime from;
    WallTime until;

    bool operator==(const Interlude&) const = default;
};

struct Change {
    WallTime time;
    ScheduledPreset preset;

    bool operator==(const Change&) const = default;
};

/// What is in force at `from`, and then each change before `until`, up to `most` in all.
std::vector<Change> changes_between(const Calendar& calendar, const TimeZone& zone, WallTime from,
                                    WallTime until, std::size_t most,
                                    const std::optional<Interlude>& interlude = {});

ScheduledPreset preset_at(const Calendar& calendar, const TimeZone& zone, WallTime time);

/// The positions of the periods without which every day would be just the same.
std::vector<std::size_t> idle_periods(const Calendar& calendar);

}  // namespace d2m

#pragma once

#include "gateway/config/schedule_config.hpp"
#include "support/time_zone.hpp"

/// Which preset a schedule wants when. These are plain functions of the time, so no moment can be
/// missed.
namespace d2m {

/// A preset's name. Nothing outside all periods, if there is no default.
using ScheduledPreset = std::optional<std::string>;

struct Change {
    WallTime time;
    ScheduledPreset preset;
};

ScheduledPreset preset_at(const ScheduleConfig& schedule, const TimeZone& zone, WallTime time);

/// The first moment after `after` and before `until` at which the preset becomes another.
std::optional<Change> next_change(const ScheduleConfig& schedule, const TimeZone& zone,
                                  WallTime after, WallTime until);

/// What is in force at `from`, and then each change before `until`, up to `most` in all.
std::vector<Change> changes_between(const ScheduleConfig& schedule, const TimeZone& zone,
                                    WallTime from, WallTime until, std::size_t most);

}  // namespace d2m

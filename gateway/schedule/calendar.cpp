#include "gateway/schedule/calendar.hpp"

#include <ranges>
#include <set>

namespace d2m {
namespace {

using std::chrono::days;
using std::chrono::local_days;

local_days day_of(const TimeZone& zone, WallTime time) {
    return std::chrono::floor<days>(zone.to_local(time));
}

/// The starts and ends of periods that fall on one day.
std::set<LocalTime> boundaries_on(const ScheduleConfig& schedule, local_days day) {
    std::set<LocalTime> boundaries;
    for (const Period& period : schedule.periods) {
        if (period.starts_on(day)) {
            boundaries.insert(day + period.from);
        }
        if (const local_days start = period.to < 24h ? day : day - days{1};
            period.starts_on(start)) {
            boundaries.insert(start + period.to);
        }
    }
    return boundaries;
}

}  // namespace

ScheduledPreset preset_at(const ScheduleConfig& schedule, const TimeZone& zone, WallTime time) {
    const local_days today = day_of(zone, time);
    for (const Period& period : std::views::reverse(schedule.periods)) {
        // Tomorrow may have begun already, where the clocks go back across midnight.
        for (local_days day = today - days{1}; day <= today + days{1}; day += days{1}) {
            if (period.starts_on(day) && zone.to_wall(day + period.from) <= time &&
                time < zone.to_wall(day + period.to)) {
                return period.preset;
            }
        }
    }
    return schedule.default_preset;
}

std::optional<Change> next_change(const ScheduleConfig& schedule, const TimeZone& zone,
                                  WallTime after, WallTime until) {
    const ScheduledPreset present = preset_at(schedule, zone, after);
    const local_days last = day_of(zone, until) + days{1};
    for (local_days day = day_of(zone, after); day <= last; day += days{1}) {
        for (const LocalTime boundary : boundaries_on(schedule, day)) {
            const WallTime time = zone.to_wall(boundary);
            if (time <= after || time >= until) {
                continue;
            }
            if (const ScheduledPreset preset = preset_at(schedule, zone, time); preset != present) {
                return Change{time, preset};
            }
        }
    }
    return std::nullopt;
}

std::vector<Change> changes_between(const ScheduleConfig& schedule, const TimeZone& zone,
                                    WallTime from, WallTime until, std::size_t most) {
    std::vector<Change> changes;
    for (std::optional change = Change{from, preset_at(schedule, zone, from)};
         change && changes.size() < most;
         change = next_change(schedule, zone, change->time, until)) {
        changes.push_back(*change);
    }
    return changes;
}

}  // namespace d2m

#include "gateway/calendar/calendar.hpp"

#include <algorithm>
#include <set>

#include "gateway/calendar/timetable.hpp"

namespace d2m {
namespace {

using std::chrono::local_days;

local_days date_of(const TimeZone& zone, WallTime time) {
    return std::chrono::floor<std::chrono::days>(zone.to_local(time));
}

/// Of several changes at one moment, the last counts. Daylight saving puts all those of a skipped
/// hour at its end.
void add_change(std::vector<Change>& changes, WallTime time, ScheduledPreset preset) {
    if (!changes.empty() && changes.back().time == time) {
        changes.pop_back();
    }
    if (changes.empty() || changes.back().preset != preset) {
        changes.push_back({time, std::move(preset)});
    }
}

/// It stops at one change more than `most`, since the last can still be taken back.
void add_changes(std::vector<Change>& changes, Timetable& timetable, const TimeZone& zone,
                 WallTime from, WallTime until, std::size_t most) {
    std::optional<Timetable::Stretch> present;
    // The next day may have begun already, where the clocks go back across midnight.
    const local_days last = date_of(zone, until) + std::chrono::days{1};
    for (local_days date = date_of(zone, from); date <= last; date += std::chrono::days{1}) {
        for (const Timetable::Stretch& stretch : timetable.changes_of(timetable.day_of(date))) {
            if (present && timetable.have_same_preset(present->period, stretch.period)) {
                continue;
            }
            present = stretch;
            const WallTime time = std::max(from, zone.to_wall(date + stretch.from));
            if (time >= until || changes.size() > most) {
                return;
            }
            const std::string* preset = timetable.preset_of(stretch.period);
            add_change(changes, time, preset != nullptr ? ScheduledPreset{*preset} : std::nullopt);
        }
    }
}

/// Weekdays and dates repeat after 28 years. To those come the years that the periods name.
std::set<int> telling_years(const Calendar& calendar) {
    std::set<int> years;
    for (int year = 2024; year < 2024 + 28; ++year) {
        years.insert(year);
    }
    for (const Period& period : calendar.periods) {
        for (const auto& [first, last] : period.dates) {
            if (first.year != 0) {
                years.insert({first.year, last.year, last.year + 1});
            }
        }
    }
    return years;
}

/// A period with `instead` can matter even where it does not win, by what it takes away.
bool matters_as_replacement(Timetable& timetable, const Timetable::Day& day, std::size_t period) {
    Timetable::Day without = day;
    without.before.set(period, false);
    without.own.set(period, false);
    return without != day &&
           !std::ranges::equal(timetable.changes_of(day), timetable.changes_of(without),
                               [&](const Timetable::Stretch& one, const Timetable::Stretch& other) {
                                   return one.from == other.from &&
                                          timetable.have_same_preset(one.period, other.period);
                               });
}

}  // namespace

std::vector<Change> changes_between(const Calendar& calendar, const TimeZone& zone, WallTime from,
                                    WallTime until, std::size_t most,
                                    const std::optional<Interlude>& interlude) {
    until = std::max(until, from + 1s);
    Timetable timetable{calendar};
    std::vector<Change> changes;
    if (interlude && interlude->until > from && interlude->from < until) {
        add_changes(changes, timetable, zone, from, interlude->from, most);
        add_change(changes, std::max(from, interlude->from), interlude->preset);
        from = interlude->until;
    }
    add_changes(changes, timetable, zone, from, until, most);
    changes.resize(std::min(changes.size(), most));
    return changes;
}

ScheduledPreset preset_at(const Calendar& calendar, const TimeZone& zone, WallTime time) {
    return changes_between(calendar, zone, time, time, 1).front().preset;
}

std::vector<std::size_t> idle_periods(const Calendar& calendar) {
    std::set<std::size_t> idle;
    for (std::size_t period = 0; period < calendar.periods.size(); ++period) {
        idle.insert(period);
    }
    Timetable timetable{calendar};
    std::set<Timetable::Day> seen;
    const auto look_at = [&](const Timetable::Day& day) {
        for (const auto& [from, period, beneath] : timetable.stretches_of(day)) {
            if (period && !timetable.have_same_preset(period, beneath)) {
                idle.erase(*period);
            }
        }
        std::erase_if(idle, [&](std::size_t period) {
            return calendar.periods[period].is_instead &&
                   matters_as_replacement(timetable, day, period);
        });
    };
    for (const int number : telling_years(calendar)) {
        const std::chrono::year year{number};
        for (local_days date{year / 1 / 1}; date <= local_days{year / 12 / 31} && !idle.empty();
             date += std::chrono::days{1}) {
            if (const auto [day, is_new] = seen.insert(timetable.day_of(date)); is_new) {
                look_at(*day);
            }
        }
    }
    return {idle.begin(), idle.end()};
}

}  // namespace d2m

#include "gateway/schedule/schedules.hpp"

#include <algorithm>
#include <ranges>

#include "support/text.hpp"

namespace d2m {
namespace {

/// A smaller difference is noise between the readings of two clocks.
constexpr Duration smallest_step = 2s;
/// Far enough for the next 29 February. Each midnight looks a day further.
constexpr auto horizon = std::chrono::days{8 * 366};
/// At this pace, a change on a large site leaves the loop and the broker time for commands.
constexpr int reviews_at_once = 25;
constexpr Duration rest_between_reviews = 5ms;
constexpr Duration rest_while_behind = 25ms;

}  // namespace

void Schedules::apply(const ChangeSet& changes, const RunningDisplays& displays, TimePoint now) {
    config_ = changes.after;
    for (const ScheduleConfig* removed : changes.schedules.removed) {
        drop_all_but(schedules_.at(removed->key), {});
        schedules_.erase(removed->key);
    }
    for (const ScheduleConfig* config : changes.schedules.present()) {
        put(*config, displays, now);
    }
    for (const PlacedDisplay& changed : changes.displays.present()) {
        if (const auto found = by_display_.find(changed.settings->key);
            found != by_display_.end()) {
            for (ScheduledDisplay* scheduled : found->second) {
                follow(*scheduled, displays.at(found->first), now);
            }
        }
    }
    next_look_ = schedules_.empty() ? WallTime::max() : clock_.time_at(now);
}

void Schedules::put(const ScheduleConfig& config, const RunningDisplays& displays, TimePoint now) {
    const auto [entry, is_new] = schedules_.try_emplace(config.key);
    Schedule& schedule = entry->second;
    if (is_new) {
        schedule.id = CommandId{fmt::format("{}{}\"", schedule_id_start, config.key)};
    }
    const ScheduledPreset before = schedule.preset;
    schedule.config = config;
    look_up(schedule, clock_.time_at(now));
    std::set<std::string_view> targets;
    for (const ScheduleConfig::Target& target : config.targets) {
        targets.insert(target.display);
        const auto [place, is_added] = schedule.displays.try_emplace(
            target.display, &schedule, PresetApplier{config.key, schedule.id});
        ScheduledDisplay& scheduled = place->second;
        if (is_added) {
            by_display_[target.display].push_back(&scheduled);
        }
        scheduled.target = target;
        scheduled.has_stale_goals =
            scheduled.has_stale_goals || is_added || schedule.preset != before;
        follow(scheduled, displays.at(target.display), now);
    }
    drop_all_but(schedule, targets);
}

/// For a display, or a preset, that may have changed. Overrides go by the attributes' names, since
/// the display may have another model now.
void Schedules::follow(ScheduledDisplay& scheduled, const RunningDisplay& running, TimePoint now) {
    const auto overridden = names_of(scheduled.applier.overridden(), [&](AttributeId id) {
        return scheduled.running.display->settings().model->attributes[id].name();
    });
    if (running.display != scheduled.running.display) {
        scheduled.applier = {scheduled.schedule->config.key, scheduled.schedule->id};
    }
    scheduled.running = running;
    review_at(scheduled, now);
    if (scheduled.has_stale_goals) {
        return;
    }
    if (const auto goals = goals_of(scheduled); !scheduled.applier.has_goals(goals)) {
        scheduled.applier.set_goals(goals);
    }
    for (const std::string& name : overridden) {
        if (const auto id = running.display->settings().model->find(name)) {
            scheduled.applier.yield(*id);
        }
    }
}

void Schedules::drop_all_but(Schedule& schedule, const std::set<std::string_view>& kept) {
    for (auto next = schedule.displays.begin(); next != schedule.displays.end();) {
        const auto entry = next++;
        auto& [key, scheduled] = *entry;
        if (kept.contains(key)) {
            continue;
        }
        review_at(scheduled, never);
        std::erase(by_display_.at(key), &scheduled);
        if (by_display_.at(key).empty()) {
            by_display_.erase(key);
        }
        schedule.displays.erase(entry);
    }
}

std::vector<PresetApplier::Goal> Schedules::goals_of(const ScheduledDisplay& scheduled) const {
    const Schedule& schedule = *scheduled.schedule;
    std::vector<PresetApplier::Goal> goals;
    if (!schedule.preset || schedule.is_paused) {
        return goals;
    }
    const Preset& preset = *std::ranges::find(config_->presets, *schedule.preset, &Preset::name);
    const DisplaySettings& settings = scheduled.running.display->settings();
    for (const Assignment& wanted :
         ScheduleConfig::assignments(preset, scheduled.target, settings)) {
        goals.push_back(
            {wanted, schedule.config.enforces(settings.model->attributes[wanted.attribute],
                                              scheduled.target)});
    }
    return goals;
}

PresetApplier& Schedules::applier_of(ScheduledDisplay& scheduled) {
    if (scheduled.has_stale_goals) {
        scheduled.has_stale_goals = false;
        scheduled.applier.set_goals(goals_of(scheduled));
    }
    return scheduled.applier;
}

const Schedules::Status* Schedules::find(std::string_view key) const {
    const auto found = schedules_.find(key);
    return found != schedules_.end() ? &found->second : nullptr;
}

void Schedules::set_clock(const WallClock& clock) {
    const Duration step = (clock.wall - clock_.wall) - (clock.at - clock_.at);
    if (std::chrono::abs(step) >= smallest_step && !schedules_.empty()) {
        log::info("the clock was stepped to {}, so the schedules are applied again",
                  zone().format(clock.time_at(clock.at)));
        was_stepped_ = true;
    }
    clock_ = clock;
}

void Schedules::set_paused(const std::string& key, bool is_paused, TimePoint now) {
    if (Schedule& schedule = schedules_.at(key); schedule.is_paused != is_paused) {
        schedule.is_paused = is_paused;
        log::info("schedule {} is {}", key, is_paused ? "paused" : "running again");
        restart(schedule, true, now);
    }
}

void Schedules::yield_to(const Display& display, const Command& command) {
    if (const auto found = by_display_.find(display.settings().key); found != by_display_.end()) {
        for (ScheduledDisplay* scheduled : found->second) {
            for (const Assignment& assignment : command.assignments) {
                applier_of(*scheduled).yield(assignment.attribute);
            }
        }
    }
}

void Schedules::report(const Display& display, const DisplayEvent& event, TimePoint now) {
    if (const auto found = by_display_.find(display.settings().key); found != by_display_.end()) {
        for (ScheduledDisplay* scheduled : found->second) {
            // A round that has begun goes ahead of those that have not.
            if (scheduled->running.display == &display &&
                applier_of(*scheduled).take(event, display, now)) {
                review_at(*scheduled, long_ago);
            }
        }
    }
}

void Schedules::review_at(ScheduledDisplay& scheduled, TimePoint time) {
    if (scheduled.review) {
        agenda_.erase(*scheduled.review);
    }
    scheduled.review =
        time != never ? std::optional{agenda_.emplace(time, &scheduled)} : std::nullopt;
}

void Schedules::look_up(Status& status, WallTime time) const {
    status.preset = preset_at(status.config, zone(), time);
    status.next = next_change(status.config, zone(), time, time + horizon);
    status.day = zone().to_wall(std::chrono::floor<std::chrono::days>(zone().to_local(time)));
}

void Schedules::follow_clock(Schedule& schedule, bool was_stepped, TimePoint now) {
    const WallTime time = clock_.time_at(now);
    const bool is_due = schedule.next && time >= schedule.next->time;
    const ScheduledPreset before = schedule.preset;
    const WallTime day_before = schedule.day;
    look_up(schedule, time);
    const bool has_changed = is_due || schedule.preset != before;
    if (schedule.preset != before) {
        log::info("schedule {}: {}", schedule.config.key,
                  schedule.preset ? "preset " + *schedule.preset : "no preset");
    }
    if (has_changed || was_stepped) {
        restart(schedule, has_changed, now);
    }
    if (has_changed || was_stepped || schedule.day != day_before) {
        changed_.insert(schedule.config.key);
    }
    const WallTime midnight = zone().to_wall(
        std::chrono::floor<std::chrono::days>(zone().to_local(time)) + std::chrono::days{1});
    next_look_ = std::min({next_look_, midnight > time ? midnight : time + 1min,
                           schedule.next ? schedule.next->time : WallTime::max()});
}

void Schedules::restart(Schedule& schedule, bool has_new_goals, TimePoint now) {
    for (ScheduledDisplay& scheduled : std::views::values(schedule.displays)) {
        if (has_new_goals) {
            scheduled.has_stale_goals = true;
        } else {
            scheduled.applier.apply_again();
        }
        review_at(scheduled, now);
    }
}

std::vector<Dispatch> Schedules::advance(bool is_behind, TimePoint now) {
    if (was_stepped_ || clock_.time_at(now) >= next_look_) {
        next_look_ = WallTime::max();
        for (Schedule& schedule : std::views::values(schedules_)) {
            follow_clock(schedule, was_stepped_, now);
        }
        was_stepped_ = false;
    }
    std::vector<Dispatch> dispatches;
    for (int reviews = 1; now >= rest_until_ && !agenda_.empty() && agenda_.begin()->first <= now;
         ++reviews) {
        ScheduledDisplay& scheduled = *agenda_.begin()->second;
        for (Order& order : applier_of(scheduled).review(*scheduled.running.display, now)) {
            dispatches.push_back({scheduled.running.handle, std::move(order)});
        }
        review_at(scheduled, scheduled.applier.due());
        if (reviews == reviews_at_once) {
            rest_until_ = now + (is_behind ? rest_while_behind : rest_between_reviews);
        }
    }
    return dispatches;
}

TimePoint Schedules::wake_at() const {
    if (was_stepped_) {
        return long_ago;
    }
    return std::min(next_look_ == WallTime::max() ? never : clock_.moment_of(next_look_),
                    agenda_.empty() ? never : std::max(agenda_.begin()->first, rest_until_));
}

}  // namespace d2m

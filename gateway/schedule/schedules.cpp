#include "gateway/schedule/schedules.hpp"

#include <ranges>

#include "support/text.hpp"

namespace d2m {
namespace {

/// Far enough for the next 29 February. Each midnight looks a day further.
constexpr auto horizon = std::chrono::days{8 * 366};

/// The targets are in the order of their keys. Null if the schedule does not have that display.
const ScheduleConfig::Target* target_in(const ScheduleConfig& config, const std::string& display) {
    const auto found =
        std::ranges::lower_bound(config.targets, display, {}, &ScheduleConfig::Target::display);
    return found != config.targets.end() && found->display == display ? &*found : nullptr;
}

std::pair<std::string, std::string> name_of(const Goal& goal, const DisplaySettings& display) {
    return {display.key, display.model->attributes[goal.wanted.attribute].name()};
}

void drop_foreign_overrides(Schedules::Schedule& schedule) {
    std::erase_if(schedule.overrides, [&](const auto& entry) {
        return target_in(schedule.config, entry.first.first) == nullptr;
    });
}

}  // namespace

void Schedules::apply(const ChangeSet& changes, TimePoint now) {
    config_ = changes.after;
    for (const ScheduleConfig* removed : changes.schedules.removed) {
        schedules_.erase(removed->key);
    }
    for (const ScheduleConfig* config : changes.schedules.present()) {
        const auto [entry, is_new] = schedules_.try_emplace(config->key);
        if (is_new) {
            entry->second.id = CommandId{fmt::format(R"("schedule:{}")", config->key), config->key,
                                         CommandId::Sender::schedule};
        }
        entry->second.config = *config;
        drop_foreign_overrides(entry->second);
    }
    for (Schedule& schedule : std::views::values(schedules_)) {
        drop_hold_if_unfit(schedule);
        look_up(schedule, now);
    }
}

void Schedules::restore(const StoredState& stored, TimePoint now) {
    for (const StoredSchedule& kept : stored.schedules) {
        const auto found = schedules_.find(kept.key);
        if (found == schedules_.end()) {
            continue;
        }
        Schedule& schedule = found->second;
        set_paused(kept.key, kept.is_paused, kept.paused_by);
        if (kept.hold) {
            schedule.hold.emplace(*kept.hold, stored.last_alive, now);
            drop_hold_if_unfit(schedule);
            look_up(schedule, now);
        }
        if (schedule.preset == kept.overridden_preset && clock_.time_at(now) < kept.overrides_end) {
            for (const auto& [display, attribute, time, by] : kept.overrides) {
                schedule.overrides[{display, attribute}] = {time, by};
            }
            drop_foreign_overrides(schedule);
        }
    }
}

std::vector<StoredSchedule> Schedules::to_store(bool is_last) const {
    std::vector<StoredSchedule> stored;
    for (const auto& [key, schedule] : schedules_) {
        StoredSchedule& kept = stored.emplace_back(key, schedule.is_paused, schedule.paused_by);
        if (schedule.hold) {
            kept.hold = schedule.hold->to_store(is_last);
        }
        if (!schedule.overrides.empty()) {
            kept.overridden_preset = schedule.preset.value_or("");
            kept.overrides_end =
                std::max(schedule.next ? schedule.next->time : schedule.day + horizon,
                         kept.hold ? kept.hold->until : WallTime{});
        }
        for (const auto& [name, override] : schedule.overrides) {
            kept.overrides.push_back({name.first, name.second, override.time, override.by});
        }
    }
    return stored;
}

void Schedules::set_clock(const WallClock& clock, bool was_stepped) {
    clock_ = clock;
    if (was_stepped && !schedules_.empty()) {
        log::info("the clock was stepped to {}, so the schedules are applied again",
                  zone().format(clock.time_at(clock.at)));
        next_look_ = clock.time_at(clock.at);
    }
}

void Schedules::advance(TimePoint now) {
    if (clock_.time_at(now) < next_look_) {
        return;
    }
    next_look_ = WallTime::max();
    for (Schedule& schedule : std::views::values(schedules_)) {
        look_up(schedule, now);
    }
}

TimePoint Schedules::wake_at() const {
    return next_look_ == WallTime::max() ? never : clock_.moment_of(next_look_);
}

void Schedules::look_up(Schedule& schedule, TimePoint now) {
    const std::string& key = schedule.config.key;
    const WallTime time = clock_.time_at(now);
    const auto outlook = [&] {
        return std::tuple{schedule.preset, schedule.next, schedule.interlude, schedule.day};
    };
    const auto outlook_before = outlook();
    if (schedule.hold && time >= schedule.hold->interlude(clock_).until) {
        schedule.hold.reset();
        news_.ended_holds.push_back(key);
        news_.new_plans.insert(key);
    }
    schedule.interlude.reset();
    if (schedule.hold) {
        schedule.interlude = schedule.hold->interlude(clock_);
        schedule.interlude->from = std::min(schedule.interlude->from, time);
    }
    const std::vector<Change> changes = changes_between(schedule.config.calendar, zone(), time,
                                                        time + horizon, 2, schedule.interlude);
    const ScheduledPreset& preset = changes.front().preset;
    if (preset != schedule.preset && schedule.round > 0) {
        log::info("schedule {}: {}", key, preset ? "preset " + *preset : "no preset");
    }
    // A step of the clock can pass over a whole period.
    if (preset != schedule.preset || schedule.round == 0 ||
        (schedule.next && time >= schedule.next->time && !schedule.hold)) {
        begin_round(schedule);
    }
    schedule.preset = preset;
    schedule.next = changes.size() > 1 ? std::optional{changes.back()} : std::nullopt;

    const auto today = std::chrono::floor<std::chrono::days>(zone().to_local(time));
    const WallTime midnight = zone().to_wall(today + std::chrono::days{1});
    schedule.day = zone().to_wall(today);
    if (outlook() != outlook_before) {
        news_.new_statuses[key] = true;
    }
    next_look_ = std::min({next_look_, midnight > time ? midnight : time + 1min,
                           schedule.next ? schedule.next->time : WallTime::max(),
                           schedule.interlude ? schedule.interlude->until : WallTime::max()});
}

void Schedules::begin_round(Schedule& schedule) {
    ++schedule.round;
    schedule.overrides.clear();
    news_.new_plans.insert(schedule.config.key);
    news_.new_statuses.try_emplace(schedule.config.key);
}

bool Schedules::set_paused(const std::string& key, bool is_paused, std::string_view by) {
    Schedule& schedule = schedules_.at(key);
    if (schedule.is_paused == is_paused) {
        return false;
    }
    schedule.is_paused = is_paused;
    schedule.paused_by = is_paused ? by : "";
    log::info("schedule {} is {}", key, is_paused ? "paused" : "running again");
    begin_round(schedule);
    return true;
}

std::expected<bool, std::string> Schedules::hold(const std::string& key, const HoldRequest& request,
                                                 TimePoint now) {
    Schedule& schedule = schedules_.at(key);
    const bool is_same = schedule.hold && schedule.hold->terms().preset == request.preset;
    if (auto objection = is_same ? std::nullopt : objection_to(schedule, request.preset)) {
        return std::unexpected(std::move(*objection));
    }
    bool is_news = true;
    if (schedule.hold) {
        is_news = schedule.hold->replace(request, clock_, now);
    } else {
        schedule.hold.emplace(request, clock_, now);
    }
    if (!is_same) {
        news_.new_plans.insert(key);  // It now goes before other schedules.
    }
    look_up(schedule, now);
    return is_news;
}

bool Schedules::end_hold(const std::string& key, TimePoint now) {
    Schedule& schedule = schedules_.at(key);
    if (!schedule.hold) {
        return false;
    }
    schedule.hold.reset();
    news_.new_plans.insert(key);
    look_up(schedule, now);
    return true;
}

/// As in a command to a group, a display may lack some of a preset's attributes.
std::optional<std::string> Schedules::objection_to(const Schedule& schedule,
                                                   const std::string& preset) const {
    const auto found = std::ranges::find(config_->presets, preset, &Preset::name);
    if (found == config_->presets.end()) {
        return fmt::format("there is no preset {} any more", quote(preset));
    }
    if (schedule.config.presets().contains(preset)) {
        return std::nullopt;
    }
    bool is_of_use = false;
    for (const PortConfig& port : config_->ports) {
        for (const DisplaySettings& display : port.bus.displays) {
            const ScheduleConfig::Target* target = target_in(schedule.config, display.key);
            if (target == nullptr) {
                continue;
            }
            const auto values = ScheduleConfig::assignments(*found, *target, display);
            if (!values) {
                return fmt::format("{} cannot take preset {}: {}", display.key, preset,
                                   values.error());
            }
            is_of_use = is_of_use || !values->empty();
        }
    }
    if (is_of_use || found->entries.empty()) {
        return std::nullopt;
    }
    return fmt::format("no display of schedule {} offers anything of preset {}; choose another",
                       schedule.config.key, preset);
}

void Schedules::drop_hold_if_unfit(Schedule& schedule) {
    if (const auto objection =
            schedule.hold ? objection_to(schedule, schedule.hold->terms().preset) : std::nullopt) {
        log::warning("the hold of schedule {} ends, because {}", schedule.config.key, *objection);
        schedule.hold.reset();
        news_.ended_holds.push_back(schedule.config.key);
        news_.new_plans.insert(schedule.config.key);
    }
}

void Schedules::set_override(const Goal& goal, const DisplaySettings& display,
                             const std::optional<Override>& override) {
    Schedule& schedule = schedules_.find(goal.schedule.by())->second;
    const std::size_t count_before = schedule.overrides.size();
    if (override) {
        schedule.overrides[name_of(goal, display)] = *override;
    } else {
        schedule.overrides.erase(name_of(goal, display));
    }
    if (override || schedule.overrides.size() != count_before) {
        news_.new_statuses.try_emplace(schedule.config.key);
    }
}

const Override* Schedules::find_override(const Goal& goal, const DisplaySettings& display) const {
    const auto& overrides = find(goal.schedule.by())->overrides;
    const auto found = overrides.find(name_of(goal, display));
    return found != overrides.end() ? &found->second : nullptr;
}

/// Only a hold can set an attribute that another schedule sets too, and it wins.
Plan Schedules::plan_for(const DisplaySettings& display) {
    Plan plan;
    for (const bool has_hold : {true, false}) {
        for (Schedule& schedule : std::views::values(schedules_)) {
            if (display.is_scheduled && schedule.hold.has_value() == has_hold) {
                add_goals(plan, schedule, display);
            }
        }
    }
    return plan;
}

void Schedules::add_goals(Plan& plan, Schedule& schedule, const DisplaySettings& display) {
    const ScheduleConfig::Target* target = target_in(schedule.config, display.key);
    if (target == nullptr || !schedule.preset || schedule.is_paused) {
        return;
    }
    const Preset& preset = *std::ranges::find(config_->presets, *schedule.preset, &Preset::name);
    for (Assignment& wanted : ScheduleConfig::assignments(preset, *target, display)
                                  .value_or(std::vector<Assignment>{})) {
        const Attribute& attribute = display.model->attributes[wanted.attribute];
        if (goal_for(plan, wanted.attribute) == nullptr) {
            plan.push_back({std::move(wanted), schedule.id, schedule.round,
                            schedule.config.enforces(attribute, *target),
                            schedule.overrides.contains({display.key, attribute.name()})});
        }
    }
    auto next = schedule.overrides.lower_bound({display.key, ""});
    while (next != schedule.overrides.end() && next->first.first == display.key) {
        const auto entry = next++;
        if (goal_for(plan, display.model->find(entry->first.second)) == nullptr) {
            schedule.overrides.erase(entry);
            news_.new_statuses.try_emplace(schedule.config.key);
        }
    }
}

const Schedules::Schedule* Schedules::find(std::string_view key) const {
    const auto found = schedules_.find(key);
    return found != schedules_.end() ? &found->second : nullptr;
}

}  // namespace d2m

#include "gateway/schedule/schedules.hpp"

#include <algorithm>
#include <unordered_map>

namespace d2m {
namespace {

/// A smaller difference is noise between the readings of two clocks.
constexpr Duration smallest_step = 2s;
/// Far enough for the next 29 February. Each midnight looks a day further.
constexpr auto horizon = std::chrono::days{8 * 366};
/// At this pace, a change on a large site leaves the loop and the broker time for commands.
constexpr int reviews_at_once = 50;
constexpr Duration rest_between_reviews = 10ms;

}  // namespace

void Schedules::before_reload(const std::set<std::string>& kept) {
    for (Post& post : posts_) {
        const DisplaySettings& settings = post.display->settings();
        const Status& status = statuses_[post.schedule];
        Legacy& legacy = legacies_[{status.config.key, settings.key}];
        legacy.preset = preset_name(status);
        for (const AttributeId id : post.keeper.overridden()) {
            legacy.overridden.push_back(settings.model->attributes[id].name());
        }
        if (kept.contains(settings.key)) {
            legacy.keeper = std::move(post.keeper);
        }
    }
    posts_.clear();
    posts_by_display_.clear();
    due_posts_.clear();
}

void Schedules::configure(const Config& config, std::span<const Bus* const> buses, TimePoint now) {
    zone_ = config.zone;
    presets_ = config.presets;
    changed_.clear();
    next_look_ = config.schedules.empty() ? WallTime::max() : clock_.time_at(now);
    std::unordered_map<std::string_view, std::pair<std::size_t, DisplayId>> places;
    for (std::size_t port = 0; port < buses.size() && !config.schedules.empty(); ++port) {
        for (DisplayId id = 0; id < buses[port]->displays().size(); ++id) {
            places[buses[port]->settings().displays[id].key] = {port, id};
        }
    }
    const std::vector<Status> former = std::exchange(statuses_, {});
    for (const ScheduleConfig& schedule : config.schedules) {
        const auto old = std::ranges::find(former, schedule.key,
                                           [](const Status& each) { return each.config.key; });
        Status& status = statuses_.emplace_back(
            old != former.end()
                ? *old
                : Status{.id = CommandId{fmt::format(R"("schedule:{}")", schedule.key)}});
        status.config = schedule;
        look_up(status, clock_.time_at(now));
        for (std::size_t target = 0; target < schedule.targets.size(); ++target) {
            const auto [port, id] = places.at(schedule.targets[target].display);
            add_post({statuses_.size() - 1, target, port, id, &buses[port]->displays()[id],
                      Keeper{schedule.key, status.id}},
                     now);
        }
    }
    legacies_.clear();
}

void Schedules::add_post(Post post, TimePoint now) {
    const Status& status = statuses_[post.schedule];
    const DisplaySettings& settings = post.display->settings();
    Legacy& legacy = legacies_[{status.config.key, settings.key}];
    if (legacy.keeper) {
        post.keeper = std::move(*legacy.keeper);
    }
    const bool has_same_preset = legacy.preset == preset_name(status);
    if (const auto goals = goals_of(post); !has_same_preset || !post.keeper.has_goals(goals)) {
        post.keeper.set_goals(goals);
    }
    for (const std::string& name :
         has_same_preset ? legacy.overridden : std::vector<std::string>{}) {
        if (const auto id = settings.model->find(name)) {
            post.keeper.yield(*id);
        }
    }
    posts_by_display_.emplace(std::pair{post.port, post.id}, posts_.size());
    posts_.push_back(std::move(post));
    set_due(posts_.size() - 1, now);
}

std::string Schedules::preset_name(const Status& status) const {
    return status.preset ? presets_[*status.preset].name : "";
}

std::vector<Keeper::Goal> Schedules::goals_of(const Post& post) const {
    const Status& status = statuses_[post.schedule];
    std::vector<Keeper::Goal> goals;
    if (!status.preset || status.is_paused) {
        return goals;
    }
    const ScheduleConfig::Target& target = status.config.targets[post.target];
    const DisplaySettings& settings = post.display->settings();
    for (const Assignment& wanted :
         ScheduleConfig::assignments(presets_[*status.preset], target, settings)) {
        goals.push_back(
            {wanted, status.config.enforces(settings.model->attributes[wanted.attribute], target)});
    }
    return goals;
}

void Schedules::set_clock(const WallClock& clock) {
    const Duration step = (clock.wall - clock_.wall) - (clock.at - clock_.at);
    if (std::chrono::abs(step) >= smallest_step && !statuses_.empty()) {
        log::info("the clock was stepped to {}, so the schedules are applied again",
                  zone_.format(clock.time_at(clock.at)));
        was_stepped_ = true;
    }
    clock_ = clock;
}

void Schedules::set_paused(std::size_t schedule, bool is_paused, TimePoint now) {
    if (std::exchange(statuses_[schedule].is_paused, is_paused) != is_paused) {
        log::info("schedule {} is {}", statuses_[schedule].config.key,
                  is_paused ? "paused" : "running again");
        restart_posts(schedule, true, now);
    }
}

template <typename Visit>
void Schedules::for_posts_at(std::size_t port, DisplayId display, Visit visit) {
    for (auto [entry, end] = posts_by_display_.equal_range({port, display}); entry != end;
         ++entry) {
        visit(entry->second);
    }
}

void Schedules::yield_to(const Dispatch& dispatch) {
    if (const auto* command = std::get_if<Command>(&dispatch.order)) {
        for_posts_at(dispatch.port, dispatch.display, [&](std::size_t post) {
            for (const Assignment& assignment : command->assignments) {
                posts_[post].keeper.yield(assignment.attribute);
            }
        });
    }
}

void Schedules::report(std::size_t port, std::span<const DisplayEvent> events, TimePoint now) {
    for (const DisplayEvent& event : events) {
        for_posts_at(port, event.display, [&](std::size_t post) {
            // A round that has begun goes ahead of those that have not.
            if (posts_[post].keeper.take(event, *posts_[post].display, now)) {
                set_due(post, long_ago);
            }
        });
    }
}

void Schedules::set_due(std::size_t post, TimePoint due) {
    due_posts_.erase({std::exchange(posts_[post].due, due), post});
    if (due != never) {
        due_posts_.emplace(due, post);
    }
}

void Schedules::look_up(Status& status, WallTime time) const {
    status.preset = preset_at(status.config, zone_, time);
    status.next = next_change(status.config, zone_, time, time + horizon);
    status.day = zone_.to_wall(std::chrono::floor<std::chrono::days>(zone_.to_local(time)));
}

void Schedules::follow_clock(std::size_t schedule, bool was_stepped, TimePoint now) {
    Status& status = statuses_[schedule];
    const WallTime time = clock_.time_at(now);
    const bool is_due = status.next && time >= status.next->time;
    const ScheduledPreset before = status.preset;
    const WallTime day_before = status.day;
    look_up(status, time);
    const bool has_changed = is_due || status.preset != before;
    if (status.preset != before) {
        log::info("schedule {}: {}", status.config.key,
                  status.preset ? "preset " + preset_name(status) : "no preset");
    }
    if (has_changed || was_stepped) {
        restart_posts(schedule, has_changed, now);
    }
    if (has_changed || was_stepped || status.day != day_before) {
        changed_.insert(schedule);
    }
    const WallTime midnight = zone_.to_wall(
        std::chrono::floor<std::chrono::days>(zone_.to_local(time)) + std::chrono::days{1});
    next_look_ = std::min({next_look_, midnight > time ? midnight : time + 1min,
                           status.next ? status.next->time : WallTime::max()});
}

void Schedules::restart_posts(std::size_t schedule, bool has_new_goals, TimePoint now) {
    for (std::size_t index = 0; index < posts_.size(); ++index) {
        if (Post& post = posts_[index]; post.schedule == schedule) {
            has_new_goals ? post.keeper.set_goals(goals_of(post)) : post.keeper.apply_again();
            set_due(index, now);
        }
    }
}

std::vector<Dispatch> Schedules::advance(TimePoint now) {
    if (const bool was_stepped = std::exchange(was_stepped_, false);
        was_stepped || clock_.time_at(now) >= next_look_) {
        next_look_ = WallTime::max();
        for (std::size_t schedule = 0; schedule < statuses_.size(); ++schedule) {
            follow_clock(schedule, was_stepped, now);
        }
    }
    std::vector<Dispatch> dispatches;
    for (int reviews = 0;
         now >= rest_until_ && !due_posts_.empty() && due_posts_.begin()->first <= now; ++reviews) {
        const std::size_t index = due_posts_.begin()->second;
        Post& post = posts_[index];
        for (Order& order : post.keeper.review(*post.display, now)) {
            dispatches.push_back({post.port, post.id, std::move(order)});
        }
        set_due(index, post.keeper.due());
        rest_until_ = reviews + 1 == reviews_at_once ? now + rest_between_reviews : rest_until_;
    }
    return dispatches;
}

TimePoint Schedules::wake_at() const {
    if (was_stepped_) {
        return long_ago;
    }
    return std::min(next_look_ == WallTime::max() ? never : clock_.moment_of(next_look_),
                    due_posts_.empty() ? never : std::max(due_posts_.begin()->first, rest_until_));
}

}  // namespace d2m

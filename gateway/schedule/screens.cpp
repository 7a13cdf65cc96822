#include "gateway/schedule/screens.hpp"

#include <ranges>

#include "gateway/schedule/facts.hpp"
#include "gateway/schedule/reason.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// At this pace, a change on a large site leaves the loop and the broker time for commands.
constexpr int displays_at_once = 25;
/// Of those that lead to no order, and so cost little.
constexpr int reviews_at_once = 250;
constexpr Duration rest_between_reviews = 5ms;
constexpr Duration rest_while_behind = 25ms;
constexpr Duration between_waiting_looks = 1s;

/// How long a display may take to become right. On a chain, each goal of each display takes a read,
/// a write and a read-back, beside the reads of what its screen shows.
Duration allowance(const Display& display, std::size_t neighbours, std::size_t goals) {
    constexpr Duration typical_exchange = 100ms;
    constexpr std::size_t other_reads = 8;
    const Timing& timing = display.settings().timing;
    const auto requests = static_cast<int>((neighbours + 1) * ((3 * goals) + other_reads));
    return timing.warm_up +
           std::max<Duration>(
               60s, requests * (std::max(timing.gap, timing.poll_gap) + typical_exchange));
}

/// An attribute's name needs no escaping.
std::string as_json(const Plan& plan, const Model& model) {
    const auto member = [&](const Goal& goal) {
        const auto* text = std::get_if<std::string>(&goal.wanted.value);
        return fmt::format(R"("{}":{})", model.attributes[goal.wanted.attribute].name(),
                           text != nullptr ? json_string(*text) : to_text(goal.wanted.value));
    };
    return "{" + join(names_of(plan, member), ",") + "}";
}

/// What concerns only the sound or the colours gives a wrong screen no new excuse.
bool asks_for_another_screen(const Plan& before, const Plan& after,
                             const ScreenAttributes& screen) {
    return std::ranges::any_of(after, [&](const Goal& goal) {
        const Goal* old = goal_for(before, goal.wanted.attribute);
        return screen.has(goal.wanted.attribute) &&
               (old == nullptr || old->wanted != goal.wanted || old->round != goal.round);
    });
}

/// A display that does not tell its power is taken to be as its status says.
std::optional<bool> power_of(const Facts& facts, ScreenStatus status) {
    if (facts.contact != Facts::Contact::online) {
        return status == ScreenStatus::resting ? std::optional{false} : std::nullopt;
    }
    if (facts.is_on || status == ScreenStatus::changing) {
        return facts.is_on;
    }
    return status != ScreenStatus::resting;
}

}  // namespace

void Screens::apply(const ChangeSet& changes, const RunningDisplays& displays, TimePoint now) {
    for (const PlacedDisplay& removed : changes.displays.removed) {
        review_at(screens_.at(removed.settings->key), never);
        screens_.erase(removed.settings->key);
        meters_.follow(removed.settings->key, std::nullopt, std::nullopt, now);
    }
    for (const auto& [port, settings] : changes.displays.present()) {
        const auto [entry, is_new] = screens_.try_emplace(settings->key);
        Screen& screen = entry->second;
        screen.running = displays.at(settings->key);
        screen.attributes = ScreenAttributes{*settings};
        screen.neighbours = port->bus.displays.size() - 1;
        mark_stale(screen, now);
        if (is_new) {
            screen.watch.excuse_until(now +
                                      allowance(*screen.running.display, screen.neighbours, 0));
            look_at(screen, now);
        }
    }
    for (const ScheduleConfig* schedule : changes.schedules.removed) {
        follow(*schedule, now);
    }
    for (const auto& [before, after] : changes.schedules.updated) {
        follow(*before, now);
    }
    for (const ScheduleConfig* schedule : changes.schedules.present()) {
        follow(*schedule, now);
    }
}

void Screens::follow(const ScheduleConfig& schedule, TimePoint now) {
    for (const ScheduleConfig::Target& target : schedule.targets) {
        if (const auto found = screens_.find(target.display); found != screens_.end()) {
            mark_stale(found->second, now);
        }
    }
}

void Screens::mark_stale(Screen& screen, TimePoint now) {
    screen.has_stale_plan = true;
    review_at(screen, now);
}

void Screens::check_again(TimePoint now) {
    for (auto& [key, screen] : screens_) {
        screen.reconciler.check_again();
        review_at(screen, now);
        updates_.push_back({key, screen.report});  // Its `since` is another time of day now.
    }
}

void Screens::renew_plan(Screen& screen, TimePoint now) {
    if (!screen.has_stale_plan) {
        return;
    }
    screen.has_stale_plan = false;
    const Display& display = *screen.running.display;
    Plan plan = schedules_->plan_for(display.settings());
    for (Order& withdrawal : screen.reconciler.follow_plan(screen.plan, plan, display)) {
        withdrawals_.push_back({screen.running.handle, std::move(withdrawal)});
    }
    if (asks_for_another_screen(screen.plan, plan, screen.attributes)) {
        screen.watch.excuse_until(now + allowance(display, screen.neighbours, plan.size()));
    }
    if (!std::ranges::equal(screen.plan, plan, {}, &Goal::wanted, &Goal::wanted)) {
        screen.watch.plan_has_changed();
    }
    screen.plan = std::move(plan);
}

void Screens::report(const Display& display, std::span<const DisplayEvent> events, TimePoint now) {
    Screen& screen = screens_.at(display.settings().key);
    const auto matters = [&](const DisplayEvent& event) {
        const auto* changed = std::get_if<ValueChanged>(&event.what);
        return event.display == display.id() &&
               (changed == nullptr || screen.attributes.has(changed->attribute) ||
                goal_for(screen.plan, changed->attribute) != nullptr);
    };
    if (std::ranges::none_of(events, matters)) {
        return;
    }
    renew_plan(screen, now);
    for (const DisplayEvent& event : events) {
        if (event.display == display.id()) {
            take(screen, event, now);
        }
    }
    // What a task does to it is put back in a moment, and is neither a problem nor to be undone.
    if (is_borrowed_(screen.running.handle)) {
        review_at(screen, now + between_waiting_looks);
        return;
    }
    look_at(screen, now);
    // Work that has begun goes ahead of work that has not.
    review_at(screen, screen.plan.empty() ? next_look(screen, now) : long_ago);
}

void Screens::take(Screen& screen, const DisplayEvent& event, TimePoint now) {
    if (const auto* result = std::get_if<Result>(&event.what)) {
        if (result->id.is_scheduled()) {
            screen.reconciler.take_result(screen.plan, *result, *screen.running.display, now);
        } else if (!result->id.is_from_task()) {
            take_persons_result(screen, *result, now);
        }
    } else if (const auto* changed = std::get_if<Changed>(&event.what)) {
        if (screen.attributes.has(changed->attribute)) {
            screen.watch.note(
                {changed->attribute, schedules_->clock().time_at(now), changed->command});
        }
    } else if (const auto* availability = std::get_if<AvailabilityChanged>(&event.what)) {
        screen.reconciler.take_availability(availability->online);
    } else if (std::holds_alternative<Refreshed>(event.what)) {
        screen.reconciler.take_readings();
    }
}

void Screens::take_persons_result(Screen& screen, const Result& result, TimePoint now) {
    const Goal* found = goal_for(screen.plan, result.attribute);
    if (found == nullptr) {
        return;
    }
    const std::size_t index = index_of(screen.plan, *found);
    Goal& goal = screen.plan[index];
    const DisplaySettings& settings = screen.running.display->settings();
    if (result.value == goal.wanted.value) {
        goal.is_overridden = false;
        schedules_->set_override(goal, settings, std::nullopt);
        screen.reconciler.start_afresh(index);
    } else if (result.status == Status::ok) {
        goal.is_overridden = true;
        schedules_->set_override(
            goal, settings,
            Override{schedules_->clock().time_at(now), std::string{result.id.by()}});
    }
}

std::pair<Facts, Assessment> Screens::look_at(Screen& screen, TimePoint now) {
    renew_plan(screen, now);
    const Display& display = *screen.running.display;
    ScreenWatch& watch = screen.watch;
    // No warm-up will put a display right that should be off.
    const bool should_be_off = asks_for(screen.plan, screen.attributes.power, value_off);
    watch.follow_power(
        display, should_be_off ? 0s : allowance(display, screen.neighbours, screen.plan.size()),
        now);
    // A display cannot follow its plan while a scan has its port.
    if (screen.running.bus->is_suspended() && watch.is_waiting()) {
        watch.excuse_until(now + allowance(display, screen.neighbours, screen.plan.size()));
    }
    Facts facts = facts_of(display, screen.attributes, screen.plan);
    Assessment assessment = assess(screen.plan, screen.attributes, facts, watch.is_excused(now));
    ScreenReport report{.expected = as_json(screen.plan, *display.settings().model),
                        .reason = screen.report.reason};
    if (watch.take(assessment, facts, now)) {
        // An override from before the start still explains its value.
        const Goal* goal = goal_for(screen.plan, assessment.culprit);
        if (goal != nullptr && goal->is_overridden &&
            watch.cause_of(assessment.culprit) == nullptr) {
            const Override& override = *schedules_->find_override(*goal, display.settings());
            watch.note({*assessment.culprit, override.time, CommandId{"", override.by}});
        }
        report.reason = reason_for(assessment, screen.plan, display,
                                   watch.cause_of(assessment.culprit), schedules_->zone());
    }
    report.status = watch.status();
    report.since = watch.since();
    const auto is_on = power_of(facts, report.status);
    meters_.follow(display.settings().key, display.settings().watts, is_on, now);
    publish(screen, std::move(report), is_on);
    return {std::move(facts), std::move(assessment)};
}

void Screens::publish(Screen& screen, ScreenReport report, std::optional<bool> is_on) {
    if (report != screen.report) {
        const bool is_event =
            report.status != screen.report.status || report.expected != screen.report.expected;
        screen.report = report;
        updates_.push_back(
            {screen.running.display->settings().key, std::move(report), is_event, is_on});
    }
}

TimePoint Screens::next_look(const Screen& screen, TimePoint now) {
    return screen.running.bus->is_suspended() && screen.watch.is_waiting()
               ? now + between_waiting_looks
               : screen.watch.due();
}

void Screens::review_at(Screen& screen, TimePoint time) {
    if (screen.review) {
        agenda_.erase(*screen.review);
    }
    screen.review = time != never ? std::optional{agenda_.emplace(time, &screen)} : std::nullopt;
}

std::vector<Dispatch> Screens::advance(bool is_behind, TimePoint now) {
    std::vector<Dispatch> orders;
    int displays = 0;
    for (int reviews = 1; now >= rest_until_ && !agenda_.empty() && agenda_.begin()->first <= now;
         ++reviews) {
        Screen& screen = *agenda_.begin()->second;
        if (is_borrowed_(screen.running.handle)) {
            review_at(screen, now + between_waiting_looks);
            continue;
        }
        const auto [facts, assessment] = look_at(screen, now);
        std::vector<Order> own =
            screen.reconciler.review(screen.plan, facts, assessment, *screen.running.display, now);
        displays += own.empty() ? 0 : 1;
        for (Order& order : own) {
            orders.push_back({screen.running.handle, std::move(order)});
        }
        review_at(screen, std::min(screen.reconciler.due(), next_look(screen, now)));
        if (displays == displays_at_once || reviews == reviews_at_once) {
            rest_until_ = now + (is_behind ? rest_while_behind : rest_between_reviews);
        }
    }
    // They go first, or they would end the writes that take their place.
    orders.insert(orders.begin(), withdrawals_.begin(), withdrawals_.end());
    withdrawals_.clear();
    return orders;
}

TimePoint Screens::wake_at() const {
    if (!withdrawals_.empty()) {
        return long_ago;
    }
    return agenda_.empty() ? never : std::max(agenda_.begin()->first, rest_until_);
}

}  // namespace d2m

#include "gateway/schedule/reconciler.hpp"

namespace d2m {
namespace {

constexpr Duration first_retry = 5s;
constexpr Duration longest_wait_to_wake = 5min;
constexpr Duration longest_wait = 6h;
constexpr int failures_until_complaint = 3;
/// A value is put back at once this many times. After that, each time waits longer.
constexpr int prompt_corrections = 3;
constexpr Duration first_wait_to_correct = 1min;
/// A value that stays for this long after its correction counts as kept.
constexpr Duration time_to_prove_kept = 1h;

Duration back_off(Duration first, int factor, int steps, Duration longest) {
    for (; steps > 0 && first < longest; --steps) {
        first *= factor;
    }
    return std::min(first, longest);
}

bool is_power(const Display& display, const Goal& goal) {
    return goal.wanted.attribute == display.settings().model->power;
}

/// A person's command that is still under way may yet override the goal.
bool must_stand_back(const Display& display, const Goal& goal) {
    return goal.is_overridden ||
           std::ranges::any_of(display.queue().writes(), [&](const QueuedWrite& write) {
               return write.attribute == goal.wanted.attribute && !write.id.is_scheduled();
           });
}

/// A source or a mode may bring other values along.
bool may_change(const Meaning& cause, const Meaning& other) {
    const Section affected = cause.order == WriteOrder::source ? Section::picture : cause.section;
    return cause.order > WriteOrder::power_on && cause.order <= WriteOrder::mode &&
           cause.order < other.order && affected == other.section;
}

/// Each schedule's values go out as one command.
void add_to_commands(std::vector<Order>& commands, const Goal& goal) {
    if (commands.empty() || !std::get<Command>(commands.back()).id.is(goal.schedule)) {
        commands.emplace_back(Command{.id = goal.schedule});
    }
    std::get<Command>(commands.back()).assignments.push_back(goal.wanted);
}

}  // namespace

std::vector<Order> Reconciler::follow_plan(const Plan& before, const Plan& after,
                                           const Display& display) {
    std::vector<Order> withdrawals;
    std::vector<Progress> carried(after.size());
    for (std::size_t index = 0; index < before.size(); ++index) {
        const Goal& old = before[index];
        const Progress& progress = progress_[index];
        const Goal* goal = goal_for(after, old.wanted.attribute);
        if (goal == nullptr || goal->wanted != old.wanted) {
            // The stage does not tell, since an earlier write's result may have ended it.
            if (progress.stage == Stage::writing || display.has_commands()) {
                withdrawals.emplace_back(Withdrawal{old.wanted.attribute});
            }
            continue;
        }
        Progress& next = carried[index_of(after, *goal)];
        if (goal->round == old.round && goal->schedule.is(old.schedule)) {
            next = progress;
        } else if (progress.stage == Stage::writing) {
            next = {.stage = Stage::writing,
                    .tried_at = progress.tried_at,
                    .is_waking = progress.is_waking};
        }
    }
    progress_ = std::move(carried);
    if (std::ranges::none_of(progress_, &Progress::is_waking)) {
        wakes_ = 0;
        wake_at_ = long_ago;
    }
    return withdrawals;
}

void Reconciler::check_again() {
    for (Progress& progress : progress_) {
        if (progress.stage != Stage::writing && progress.stage != Stage::awaiting_proof) {
            progress.stage = Stage::unread;
        }
    }
}

void Reconciler::start_afresh(std::size_t goal) {
    if (progress_[goal].stage != Stage::writing) {
        progress_[goal] = {};
    }
}

void Reconciler::take_result(const Plan& plan, const Result& result, const Display& display,
                             TimePoint now) {
    const Goal* goal = goal_for(plan, result.attribute);
    if (goal == nullptr || goal->wanted.value != result.value) {
        return;
    }
    Progress& progress = progress_[index_of(plan, *goal)];
    if (progress.stage != Stage::writing) {
        return;
    }
    progress.stage = result.status == Status::ok ? Stage::awaiting_proof : Stage::unread;
    if (progress.is_waking && !display.responding()) {
        wake_at_ = now + (result.status == Status::ok
                              ? longest_wait_to_wake
                              : back_off(first_retry, 2, wakes_++, longest_wait_to_wake));
    } else if (result.status != Status::ok && result.status != Status::superseded) {
        failed(*goal, progress, display, now);
    }
}

void Reconciler::take_readings() {
    for (Progress& progress : progress_) {
        if (progress.stage == Stage::reading) {
            progress.stage = Stage::read;
        }
    }
}

void Reconciler::take_availability(bool is_online) {
    if (is_online) {
        wakes_ = 0;
        wake_at_ = long_ago;
        check_again();
    }
}

/// A try that the display was not ready for does not count.
void Reconciler::failed(const Goal& goal, Progress& progress, const Display& display,
                        TimePoint now) {
    const bool was_fair = is_power(display, goal) ||
                          (display.power().is_running() && !display.power().is_in_warm_up());
    const Duration wait = back_off(first_retry, 3, progress.failures, longest_wait);
    progress.stage = Stage::unread;
    progress.not_before = std::max(progress.tried_at + wait, now + (first_retry / 5));
    if (was_fair && ++progress.failures == failures_until_complaint) {
        complain(goal, display, "does not take");
    }
}

void Reconciler::drifted(const Goal& goal, Progress& progress, const Display& display,
                         TimePoint now) {
    Record& record = records_[goal.wanted.attribute];
    if (now - record.last_correction >= time_to_prove_kept) {
        record = {};
    }
    const int excess = ++record.corrections - prompt_corrections;
    record.last_correction =
        now + (excess > 0 ? back_off(first_wait_to_correct, 4, excess - 1, longest_wait) : 0s);
    // What a display drops while it warms up gets another try afterwards.
    progress = {.not_before = is_power(display, goal) ? record.last_correction
                                                      : std::min(record.last_correction,
                                                                 display.power().warm_up_ends())};
    if (excess > 0) {
        complain(goal, display, "does not keep");
    }
}

void Reconciler::complain(const Goal& goal, const Display& display, std::string_view what) {
    const auto& [attribute, value] = goal.wanted;
    if (!records_[attribute].has_complained) {
        records_[attribute].has_complained = true;
        log::warning(
            "{}: the display {} {}={}, so schedule {} backs off and tries less and less often; "
            "check the display's menu and its own timers",
            display.settings().key, what, display.settings().model->attributes[attribute].name(),
            to_text(value), goal.schedule.by());
    }
}

void Reconciler::follow_reading(const Goal& goal, Progress& progress, Match match, bool wants_write,
                                const Display& display, TimePoint now) {
    const bool is_wrong = wants_write && match == Match::other;
    const bool is_proof = progress.stage == Stage::awaiting_proof &&
                          display.readings().is_settled(goal.wanted.attribute);
    if (is_proof && match == Match::same) {
        progress = {Stage::met};
    } else if (is_wrong && goal.is_enforced && (is_proof || progress.stage == Stage::met)) {
        drifted(goal, progress, display, now);
    } else if (is_wrong && is_proof) {
        failed(goal, progress, display, now);
    }
}

std::vector<Order> Reconciler::review(const Plan& plan, const Facts& facts,
                                      const Assessment& assessment, const Display& display,
                                      TimePoint now) {
    due_ = never;
    if (facts.contact != Facts::Contact::online) {
        return wake(plan, facts, assessment, display, now);
    }
    for (std::size_t index = 0; index < plan.size(); ++index) {
        if (!must_stand_back(display, plan[index])) {
            follow_reading(plan[index], progress_[index], facts.matches[index],
                           assessment.wants_write[index], display, now);
        }
    }
    const auto is_under_way = [](const Progress& each) {
        return each.stage == Stage::reading || each.stage == Stage::writing;
    };
    if (std::ranges::any_of(progress_, is_under_way)) {
        return {};
    }
    std::vector<Order> orders = write(plan, facts, assessment, display, now);
    return orders.empty() ? read(plan, facts, display, now) : orders;
}

std::vector<Order> Reconciler::wake(const Plan& plan, const Facts& facts,
                                    const Assessment& assessment, const Display& display,
                                    TimePoint now) {
    const Goal* goal = goal_for(plan, display.settings().model->power);
    if (goal == nullptr || must_stand_back(display, *goal)) {
        return {};
    }
    const auto index = index_of(plan, *goal);
    Progress& progress = progress_[index];
    // Silence is all the proof that some displays give of being off.
    if (progress.stage == Stage::awaiting_proof && !is_on(goal->wanted.value) &&
        facts.contact == Facts::Contact::fell_silent) {
        progress = {Stage::met};
    }
    if (!assessment.wants_write[index] || progress.stage == Stage::writing) {
        return {};
    }
    if (progress.stage == Stage::met && goal->is_enforced) {
        drifted(*goal, progress, display, now);
    }
    const TimePoint allowed_at = std::max(wake_at_, progress.not_before);
    if (progress.stage == Stage::met || now < allowed_at) {
        due_ = progress.stage == Stage::met ? never : allowed_at;
        return {};
    }
    progress.stage = Stage::writing;
    progress.tried_at = now;
    progress.is_waking = true;
    return {Command{{goal->wanted}, goal->schedule}};
}

/// The power is read too, since a display in standby hides the rest.
std::vector<Order> Reconciler::read(const Plan& plan, const Facts& facts, const Display& display,
                                    TimePoint now) {
    const Model& model = *display.settings().model;
    std::vector<Order> orders;
    for (std::size_t index = 0; index < plan.size(); ++index) {
        const Goal& goal = plan[index];
        Progress& progress = progress_[index];
        if (progress.stage != Stage::unread || must_stand_back(display, goal) ||
            (facts.is_on == false && !is_power(display, goal))) {
            continue;
        }
        if (now < progress.not_before) {
            due_ = std::min(due_, progress.not_before);
            continue;
        }
        progress.stage = Stage::reading;
        if (orders.empty()) {
            orders.emplace_back(Refresh{model.lead_attribute()});
        }
        if (model.attributes[goal.wanted.attribute].read.value_or(model.lead_read) !=
            model.lead_read) {
            orders.emplace_back(Refresh{goal.wanted.attribute});
        }
    }
    return orders;
}

std::vector<Order> Reconciler::write(const Plan& plan, const Facts& facts,
                                     const Assessment& assessment, const Display& display,
                                     TimePoint now) {
    const auto meaning_of = [&](std::size_t index) -> const Meaning& {
        return display.settings().model->attributes[plan[index].wanted.attribute].meaning;
    };
    std::vector<Order> commands;
    std::vector<std::size_t> written;
    std::vector<std::size_t> right;
    for (std::size_t index = 0; index < plan.size(); ++index) {
        Progress& progress = progress_[index];
        if (progress.stage != Stage::read) {
            continue;
        }
        progress.stage = Stage::unread;
        if (must_stand_back(display, plan[index])) {
            continue;
        }
        if (assessment.wants_write[index]) {
            progress.stage = Stage::writing;
            progress.tried_at = now;
            progress.is_waking = false;
            add_to_commands(commands, plan[index]);
            written.push_back(index);
        } else if (facts.matches[index] == Match::same &&
                   (facts.is_on != false || is_power(display, plan[index]))) {
            right.push_back(index);
        }
    }
    for (const std::size_t index : right) {
        if (std::ranges::any_of(written, [&](std::size_t cause) {
                return may_change(meaning_of(cause), meaning_of(index));
            })) {
            progress_[index].not_before = now + display.settings().timing.settle_time + 1s;
        } else if (display.readings().is_settled(plan[index].wanted.attribute)) {
            progress_[index] = {Stage::met};
        } else {
            progress_[index].stage = Stage::awaiting_proof;
        }
    }
    return commands;
}

}  // namespace d2m

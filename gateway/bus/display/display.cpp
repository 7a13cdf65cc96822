#include "gateway/bus/display/display.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace d2m {
namespace {

/// It is enough for the longest pause of a built-in model, and a last save.
constexpr Duration time_to_leave = 20s;

bool is_for_commands(Tier tier) {
    return tier == Tier::command || tier == Tier::warm_up_retry;
}

}  // namespace

Display::Display(DisplayId id, DisplaySettings settings, bool polls, Events& events)
    : state_(id, std::move(settings), events),
      polls_(polls),
      commander_(state_),
      poller_(state_, polls),
      availability_(state_, polls),
      changes_(state_),
      doubts_(state_, polls) {}

void Display::submit(const Order& order, TimePoint now) {
    if (const auto* command = std::get_if<Command>(&order)) {
        commander_.submit(*command, now);
    } else if (const auto* refresh = std::get_if<Refresh>(&order)) {
        poller_.request(*refresh, now);
    } else if (const auto* withdrawal = std::get_if<Withdrawal>(&order)) {
        commander_.withdraw(withdrawal->attribute);
    } else {
        assert(!question_);
        question_ = std::get<Question>(order).request;
    }
    pass_on_results();
}

void Display::update(DisplaySettings settings, TimePoint now) {
    assert(settings.model->fingerprint == state_.model().fingerprint);
    assert(settings.address == state_.settings.address);
    settings.model = state_.settings.model;  // Its parts and its requests point into this one.
    state_.settings = std::move(settings);
    for (const ReadId unwanted : poller_.follow_settings(now)) {
        state_.readings.forget(unwanted);
    }
}

void Display::stop(std::string_view reason) {
    commander_.stop(reason);
    pass_on_results();
}

void Display::leave(TimePoint now) {
    leave_by_ = now + time_to_leave;
    stop("a reload has changed or removed the display");
}

TimePoint Display::gone_at() const {
    if (!is_leaving() || has_commands()) {
        return leave_by_;
    }
    return std::min(leave_by_, std::max(state_.pacing.free_from(), readings().last_deadline()));
}

TimePoint Display::advance(TimePoint last_write, TimePoint now) {
    wake_if_asleep(now);
    const TimePoint for_commands =
        commander_.advance(std::max(last_write, last_magic_packet_), now);
    if (now >= state_.power.warm_up_ends()) {
        state_.take(PowerState::Event::warm_up_over, now);
        state_.observe_power(now);
    }
    poller_.follow_power();
    const PollPlan& plan = poller_.poll_plan();
    const bool is_awaited = availability_.awaits_telemetry();
    const TimePoint for_availability =
        availability_.advance(is_awaited && plan.is_settled(state_.model().lead_read),
                              is_awaited && plan.telemetry_is_settled(), now);
    pass_on_results();
    announce_condition();
    return std::min({for_commands, for_availability, state_.power.warm_up_ends()});
}

void Display::announce_condition() {
    const Condition present{power().state(), has_read_screen(), readings().unsettled_count()};
    if (present != condition_) {
        condition_ = present;
        state_.events->displays.push_back({id(), ConditionChanged{}});
    }
}

/// Each power on that the display does not answer, or refuses, starts one warm-up, with a magic
/// packet for about each try within it.
void Display::wake_if_asleep(TimePoint now) {
    const auto power_on = queue().find_power_on();
    if (!power_on || !settings().wake) {
        return;
    }
    const bool is_new = power_on != woken_for_;
    const bool was_refused =
        queue().find(*power_on)->was_refused && !state_.power.is_known_to_run();
    if (is_new && (!responding() || state_.presence.is_silent || was_refused)) {
        woken_for_ = *power_on;
        changes_.woke(queue().find(*power_on)->id, now);
        state_.take(PowerState::Event::woken, now);
        state_.note(log::Level::info, was_refused ? "it refuses power on, so it gets Wake-on-LAN"
                                                  : "it does not answer, so it gets Wake-on-LAN");
    } else if (is_new || !state_.power.is_in_warm_up() ||
               now < last_magic_packet_ + retry_interval) {
        return;
    }
    last_magic_packet_ = now;
    state_.events->to_wake.push_back(id());
}

Offer Display::offer(Tier tier, TimePoint now) const {
    if (is_held_) {
        return {};
    }
    if (is_for_commands(tier)) {
        return commander_.offer(tier);
    }
    // While a display starts, the retries of a command are nearly all the traffic that is of use.
    const bool leaves_it_to_retries =
        commander_.is_retrying() && state_.power.is_in_warm_up() &&
        (state_.presence.is_silent || (state_.power.is_starting() && tier != Tier::read_back));
    if (queue().is_closed() || leaves_it_to_retries) {
        return {};
    }
    return tier == Tier::background && question_ ? Offer{state_.pacing.polls_from()}
                                                 : poller_.offer(tier, now);
}

std::optional<Job> Display::plan(Tier tier, const Offer& offer, bool in_a_hurry, TimePoint now) {
    Job job;
    if (is_for_commands(tier)) {
        job = commander_.plan();
    } else if (tier == Tier::background && question_) {
        job = {.purpose = Purpose::question, .request = *question_};
    } else {
        job = poller_.plan(tier, offer.read, in_a_hurry, now);
    }
    job.display = id();
    job.tier = tier;
    job.started = now;
    // A display that is not answering does not get minutes for each try.
    if (state_.presence.misses > 0 && !state_.power.is_in_warm_up()) {
        job.request.timeout = std::min<Duration>(job.request.timeout, 10s);
    }
    if (!job.request.is_read && state_.pacing.expects_copies(now)) {
        job.request.pause_after_prelude = wait_for_late_copy;
    }
    return state_.pacing.admit(job) ? std::optional{std::move(job)} : std::nullopt;
}

void Display::started(const Job& job) {
    ++counters_.requests;
    if (job.purpose == Purpose::question) {
        question_.reset();
    } else if (job.is_poll() ? poller_.is_retrying() : commander_.is_retrying()) {
        ++counters_.retries;
    }
    commander_.started(job);
}

void Display::finished(const Job& job, Outcome outcome, TimePoint now) {
    if (job.purpose == Purpose::question) {
        // A late reply to it must not pass for a poll's. Where nothing polls, the task decides how
        // long to wait, since a scan asks many addresses.
        if (polls_) {
            state_.pacing.exchange_ended(job, outcome, now);
        }
        return;
    }
    const std::size_t first_event = state_.events->displays.size();
    take_outcome(job, std::move(outcome), now);
    changes_.follow_events(first_event, now);
    pass_on_results();
}

void Display::take_outcome(const Job& job, Outcome outcome, TimePoint now) {
    using enum Outcome::Kind;
    weigh(job, outcome, now);
    counters_.bad_frames += outcome.bad_frames;
    counters_.refusals += outcome.refusal() ? 1U : 0U;
    counters_.timeouts += outcome.kind == silence ? 1U : 0U;
    state_.pacing.exchange_ended(job, outcome, now);
    if (outcome.symptom.kind == Symptom::Kind::late_reply) {
        state_.pacing.replies_take(outcome.symptom.sufficient_timeout);
    }
    if (job.request.answer == Answer::none &&
        state_.model().addresses.broadcast_answerer == settings().address) {
        state_.pacing.may_be_acknowledged(job, now + state_.timing().reply_timeout);
    }
    if (outcome.earns_second_look && job.is_poll()) {
        poller_.read_again(job.block, now);
    }
    if (job.purpose == Purpose::echo_check || outcome.earns_second_look) {
        return;
    }

    if (outcome.kind == replied) {
        const bool has_returned = !responding();
        state_.presence.answered();
        availability_.answered(has_returned, now);
        poller_.display_answered(has_returned);
    }
    if (outcome.succeeded() && job.request.is_read) {
        take_report(job, *outcome.reply, now);
    }
    if (const auto lost = poller_.finished(job, outcome, now)) {
        state_.readings.forget(*lost);
    }
    if (job.is_command()) {
        finish_command(job, outcome, now);
    }
    // LAN ports close for many reasons, so only the second hang-up in a row counts as a miss.
    if (outcome.kind == hang_up && !state_.presence.was_hung_up_on) {
        state_.presence.was_hung_up_on = true;
    } else if (outcome.is_unanswered()) {
        availability_.unanswered(std::move(outcome.reason), job.started);
        // A display may ignore just this command, so the check that is due has the last word.
        if (!polls_ || !job.is_command() || !state_.presence.is_on_last_chance()) {
            missed(now);
        }
    }
}

void Display::take_report(const Job& job, ByteView data, TimePoint now) {
    const Model& model = state_.model();
    for (const ReadId read : job.block.reads()) {
        const ByteView own = data_of(model, job.block, read, data);
        if (poller_.admit_report(read, own, now)) {
            const Readings::News news = state_.readings.take_report(read, own, job.started);
            poller_.doubt_notifications(read, !news.changed.empty(), now);
            poller_.follow(read, news, now);
        }
    }
    const bool has_lead = job.block.holds(model.lead_read);
    if (has_lead) {
        state_.power_read_at = job.started;
        state_.observe_power(now);
    }
    if (!has_lead || !job.block.is_single() || model.reads.size() == 1) {
        state_.take(PowerState::Event::served, now);
    }
    poller_.answered(job, now);
}

void Display::notified(ReadId read, const std::optional<Bytes>& data, TimePoint now) {
    if (poller_.admit_notification(read, data, now)) {
        const std::size_t first_event = state_.events->displays.size();
        const Readings::News news = state_.readings.take_report(read, *data, now);
        // Other values may follow a knob, with one notification after the other.
        if (read == state_.model().lead_read && !news.changed.empty()) {
            poller_.doubt_notifications(read, true, now);
        }
        poller_.follow(read, news, now);
        changes_.follow_events(first_event, now);
        state_.observe_power(now);
        poller_.follow_power();
    }
}

void Display::finish_command(const Job& job, const Outcome& outcome, TimePoint now) {
    // A display may announce an old value after a write that it has refused, too.
    if (job.purpose == Purpose::write && outcome.refusal()) {
        for (const Assignment& each : queue().values_of(job.tickets)) {
            if (const auto& read = state_.model().attributes[each.attribute].read) {
                poller_.doubt_notifications(*read, true, now);
            }
        }
    }
    if (job.purpose == Purpose::write && !outcome.refusal()) {
        const std::vector<Assignment> values = queue().values_of(job.tickets);
        const bool is_repeat = job.tickets.front() == last_power_write_;
        if (outcome.succeeded() && values.front().attribute == state_.model().power) {
            last_power_write_ = job.tickets.front();
        }
        state_.take_write(job, values, outcome, is_repeat, now);
        for (const Ticket ticket : job.tickets) {
            const QueuedWrite& write = *queue().find(ticket);
            poller_.wrote(write.attribute, now);
            changes_.wrote({write.attribute, write.value}, write.id, now);
        }
    }
    // A display that has no such read still shows, by saying so, that it is awake.
    if (job.purpose == Purpose::readiness && outcome.refusal() == Refusal::Kind::lasting) {
        state_.take(PowerState::Event::seen_on, now);
        state_.take(PowerState::Event::served, now);
    }
    commander_.finished(job, outcome, now);
}

/// Decides the outcomes that mean nothing by themselves.
void Display::weigh(const Job& job, Outcome& outcome, TimePoint now) {
    using enum Outcome::Kind;
    if (outcome.kind == replied || outcome.kind == doubtful) {
        const bool may_be_late = state_.pacing.may_be_anothers_reply(job, now);
        const auto [wait, holds_commands, has_seen_copy] =
            doubts_.weigh(job, outcome, may_be_late, now);
        if (has_seen_copy) {
            heard_surplus(now);
        }
        if (!job.request.is_read && doubts_.suspects_copies(now)) {
            state_.pacing.hold_until(now + wait_for_late_copy);
        }
        if (wait > 0s && holds_commands) {
            state_.pacing.hold_until(now + wait);
        } else if (wait > 0s) {
            state_.pacing.hold_polls_until(now + wait);
        }
    } else if (outcome.kind == sent &&
               ((job.request.answer == Answer::optional && !state_.presence.is_surely_there()) ||
                (job.request.answer == Answer::hoped && state_.presence.is_silent))) {
        // Silence in place of an optional reply is agreement only from a display that is there.
        outcome.kind = silence;
    }
}

void Display::answered_late(const Symptom& symptom, std::string reason) {
    state_.pacing.replies_take(symptom.sufficient_timeout);
    availability_.answered_late(std::move(reason));
}

void Display::missed(TimePoint now) {
    if (state_.power.is_in_warm_up()) {
        state_.presence.is_silent = true;
        // A display that boots in silence has had no chance to show that it is on.
        state_.readings.extend_deadline(*state_.model().power, now + state_.timing().settle_time);
        return;
    }
    state_.presence.missed();
    poller_.display_missed(now);
}

void Display::port_failed(const std::string& reason, TimePoint now) {
    if (question_) {
        question_.reset();
        state_.events->displays.push_back({id(), Answered{}});
    }
    commander_.port_failed(reason);
    availability_.port_failed(reason, now);
    missed(now);
    pass_on_results();
}

void Display::port_recovered() {
    availability_.port_recovered();
    try_afresh();
}

void Display::try_afresh() {
    if (!responding()) {
        poller_.try_afresh();
    }
}

/// Results follow the values that they concern.
void Display::pass_on_results() {
    for (Result& result : commander_.take_results()) {
        state_.events->displays.push_back({state_.id, std::move(result)});
    }
    if (poller_.finish_request()) {
        state_.events->displays.push_back({state_.id, Refreshed{}});
    }
}

}  // namespace d2m

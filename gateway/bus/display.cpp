#include "gateway/bus/display.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

bool is_for_commands(Tier tier) {
    return tier == Tier::command || tier == Tier::warm_up_retry;
}

}  // namespace

Display::Display(DisplayId id, const DisplaySettings& settings, bool polls, Events& events)
    : state_(std::make_unique<DisplayState>(id, settings, events)),
      commander_(*state_),
      poller_(*state_, polls),
      availability_(*state_, polls) {}

void Display::submit(const Order& order, TimePoint now) {
    if (const auto* command = std::get_if<Command>(&order)) {
        commander_.submit(*command, now);
    } else {
        poller_.request(std::get<Refresh>(order), now);
    }
    pass_on_results();
}

void Display::stop(std::string_view reason) {
    commander_.stop(reason);
    pass_on_results();
}

void Display::rebind(DisplayId id, const DisplaySettings& settings) {
    state_->id = id;
    state_->settings = &settings;
    state_->readings.rebind(id, settings);
    poller_.rebind(settings);
}

TimePoint Display::advance(TimePoint last_write, TimePoint now) {
    const TimePoint for_commands = commander_.advance(last_write, now);
    if (now >= state_->power.warm_up_ends()) {
        state_->power.take(PowerState::Event::warm_up_over, now);
        state_->observe_power(now);
    }
    poller_.follow_power();
    const PollPlan& plan = poller_.poll_plan();
    const TimePoint for_availability =
        availability_.advance(plan.is_settled(state_->model().lead_read),
                              availability_.awaits_telemetry() && plan.telemetry_is_settled(), now);
    pass_on_results();
    return std::min({for_commands, for_availability, state_->power.warm_up_ends()});
}

Offer Display::offer(Tier tier, TimePoint now) const {
    if (is_for_commands(tier)) {
        return commander_.offer(tier);
    }
    // While a display starts, the retries of a command are nearly all the traffic that is of use.
    const bool leaves_it_to_retries =
        commander_.is_retrying() && state_->power.is_in_warm_up() &&
        (state_->presence.is_silent() || (state_->power.is_starting() && tier != Tier::read_back));
    return queue().is_closed() || leaves_it_to_retries ? Offer{} : poller_.offer(tier, now);
}

std::optional<Job> Display::plan(Tier tier, const Offer& offer, bool in_a_hurry, TimePoint now) {
    Job job =
        is_for_commands(tier) ? commander_.plan() : poller_.plan(tier, offer.read, in_a_hurry, now);
    job.display = state_->id;
    job.tier = tier;
    job.started = now;
    // A display that is not answering does not get minutes for each try.
    if (state_->presence.misses() > 0 && !state_->power.is_in_warm_up()) {
        job.request.timeout = std::min<Duration>(job.request.timeout, 10s);
    }
    return state_->pacing.admit(job) ? std::optional{std::move(job)} : std::nullopt;
}

void Display::started(const Job& job) {
    ++counters_.requests;
    if (job.is_poll() ? poller_.is_retrying() : commander_.is_retrying()) {
        ++counters_.retries;
    }
    commander_.started(job);
}

void Display::finished(const Job& job, Outcome outcome, TimePoint now) {
    using enum Outcome::Kind;
    weigh(job, outcome, now);
    counters_.bad_frames += outcome.bad_frames;
    counters_.refusals += outcome.refusal() ? 1U : 0U;
    counters_.timeouts += outcome.kind == silence ? 1U : 0U;
    state_->pacing.exchange_ended(job, outcome, now);
    if (outcome.symptom.kind == Symptom::Kind::late_reply) {
        state_->pacing.replies_take(outcome.symptom.sufficient_timeout);
    }
    if (job.purpose == Purpose::echo_check) {
        return;
    }

    if (outcome.kind == replied) {
        heard(now);
    }
    poller_.finished(job, outcome, now);
    if (!job.is_poll()) {
        for (const AttributeId written : commander_.finished(job, outcome, now)) {
            poller_.wrote(written, now);
        }
    }
    if (outcome.kind == silence || (outcome.kind == hang_up && state_->presence.hang_up_counts())) {
        availability_.unanswered(std::move(outcome.reason), job.started);
        missed(now);
    }
    pass_on_results();
}

/// Decides the outcomes that mean nothing by themselves.
void Display::weigh(const Job& job, Outcome& outcome, TimePoint now) {
    using enum Outcome::Kind;
    if (outcome.kind == replied && state_->pacing.may_be_anothers_reply(job, now)) {
        outcome.kind = doubtful;
        return;
    }
    // A one-byte checksum lets some noise through, which then mostly decodes to nonsense.
    const bool is_report = outcome.kind == replied && outcome.reply && job.request.is_read;
    const bool is_nonsense =
        is_report && std::ranges::any_of(job.block.reads(), [&](ReadId read) {
            return readings().is_implausible(
                read, data_of(state_->model(), job.block, read, *outcome.reply));
        });
    if (outcome.kind == doubtful || is_nonsense || (is_report && outcome.may_be_cut)) {
        // A reply that noise could have made up is believed when its like comes twice.
        const Bytes seen = is_nonsense ? Bytes{} : *outcome.reply;
        const auto [last, is_first] = doubted_.try_emplace(job.request.frame, seen);
        outcome.kind = !is_first && std::exchange(last->second, seen) == seen ? replied : doubtful;
    } else if (outcome.kind == replied) {
        doubted_.erase(job.request.frame);
    } else if (outcome.kind == sent && job.request.answer != Answer::none &&
               !state_->presence.is_surely_there()) {
        // Silence in place of an optional reply is agreement only from a display that is there.
        outcome.kind = silence;
    }
}

void Display::answered_late(const Symptom& symptom, std::string reason) {
    state_->pacing.replies_take(symptom.sufficient_timeout);
    availability_.answered_late(std::move(reason));
}

void Display::heard(TimePoint now) {
    const bool has_returned = !responding();
    state_->presence.answered();
    availability_.answered(has_returned, now);
    if (has_returned) {
        poller_.display_returned();
    }
}

void Display::missed(TimePoint now) {
    if (state_->power.is_in_warm_up()) {
        state_->presence.excused();
        // A display that boots in silence has had no chance to show that it is on.
        state_->readings.extend_deadline(*state_->model().power,
                                         now + state_->timing().settle_time);
        return;
    }
    state_->presence.missed(now);
    if (state_->presence.misses() >= Presence::misses_until_offline) {
        poller_.display_left();
    }
}

void Display::port_failed(const std::string& reason, TimePoint now) {
    commander_.port_failed(reason);
    availability_.port_failed(reason, now);
    missed(now);
    pass_on_results();
}

void Display::port_recovered() {
    availability_.port_recovered();
    if (!responding()) {
        state_->presence.try_afresh();
    }
}

/// Results follow the values that they concern.
void Display::pass_on_results() {
    for (Result& result : commander_.take_results()) {
        state_->events->displays.push_back({state_->id, std::move(result)});
    }
    if (poller_.finish_request()) {
        state_->events->displays.push_back({state_->id, Refreshed{}});
    }
}

}  // namespace d2m

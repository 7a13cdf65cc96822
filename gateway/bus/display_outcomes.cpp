// What follows for a display from the outcome of a request.

#include <algorithm>
#include <utility>

#include "gateway/bus/display.hpp"

namespace d2m {
namespace {

using enum Outcome::Kind;

constexpr Duration warm_up_retry_interval = 1s;
/// A display that has acknowledged a value may need a moment before it reports it.
constexpr Duration read_back_delay = 300ms;
constexpr Duration pause_margin = 50ms;
constexpr Duration longest_wait_for_telemetry = 5s;

}  // namespace

void Display::finished(const Job& job, Outcome outcome, TimePoint now) {
    counters_.bad_frames += outcome.bad_frames;
    weigh_doubtful(job, outcome);
    // Silence in place of an optional reply is agreement only from a display that is there.
    if (outcome.kind == sent && job.request.answer == Answer::optional &&
        (!presence_.responding() || presence_.misses() > 0)) {
        outcome.kind = silence;
    }

    note_ending(job, outcome, now);

    const bool succeeded = outcome.kind == sent || (outcome.kind == replied && outcome.reply);
    retrying_ = false;
    const bool is_poll = job.purpose == Purpose::poll || job.purpose == Purpose::select;
    track_selection(job, succeeded);
    if (!succeeded && is_poll) {
        poll_failed(job, outcome, now);
    } else if (!succeeded) {
        command_failed(job, outcome, now);
    } else if (job.purpose == Purpose::write) {
        write_accepted(job, now);
    } else if (job.purpose != Purpose::select) {
        take_report(job, *outcome.reply);
        if (job.purpose == Purpose::read_first) {
            queue_.take_report(job.block.seed, *outcome.reply);
        }
        if (job.purpose == Purpose::confirm) {
            confirm(job, now);
        }
    }

    if (outcome.kind == silence) {
        missed("it does not answer", now);
    }
    if (retrying_ && presence_.warming_up(now)) {
        TimePoint& held_until = is_poll ? polls_held_until_ : commands_held_until_;
        held_until = std::max(held_until, job.started + warm_up_retry_interval);
    }
    flush();
}

/// A selection is good for one read, and not past a failure: the display may have restarted.
void Display::track_selection(const Job& job, bool succeeded) {
    if (succeeded && job.purpose == Purpose::select) {
        selected_ = job.block.seed;
    } else if (!succeeded || job.purpose == Purpose::write || selected_ == job.block.seed) {
        selected_.reset();
    }
}

/// What a reply or its absence means, whatever the request was for.
void Display::note_ending(const Job& job, const Outcome& outcome, TimePoint now) {
    if (outcome.kind == replied) {
        late_replies_.answered(job.request, job.started, now);
        if (!outcome.reply) {
            ++counters_.refusals;
        }
        // A status does not say what it answers, so its double could pass for any reply.
        if (!outcome.reply || !job.request.is_read) {
            hold_until(now + wait_for_double);
        }
        heard(now);
    } else if (outcome.kind == silence || outcome.kind == hang_up) {
        late_replies_.unanswered(job.request, job.started, now);
        counters_.timeouts += outcome.kind == silence ? 1 : 0;
    }
}

/// A reply that noise could have made up is believed when the same one comes twice.
void Display::weigh_doubtful(const Job& job, Outcome& outcome) {
    if (outcome.kind == replied) {
        doubted_.clear();
    }
    if (outcome.kind != doubtful) {
        return;
    }
    const Bytes seen = concatenate(job.request.frame, *outcome.reply);
    if (std::exchange(doubted_, seen) == seen) {
        outcome.kind = replied;
    }
}

void Display::heard(TimePoint now) {
    const bool was_away = !presence_.responding();
    presence_.answered();
    if (!was_away) {
        return;
    }
    plan_.invalidate_all();
    announce_by_ = ever_online_ ? now : now + longest_wait_for_telemetry;
}

void Display::missed(std::string_view cause, TimePoint now) {
    const int before = presence_.misses();
    presence_.missed(now);
    if (presence_.misses() < Presence::misses_until_offline) {
        return;
    }
    retrying_ = retrying_ && !queue_.writes().empty();
    plan_.drop_requests();
    announce(false);
    if (before < Presence::misses_until_offline && polls_) {
        note(log::Level::warning, fmt::format("offline: {}", cause));
    }
}

void Display::take_report(const Job& job, ByteView data) {
    for (const ReadId read : job.block.reads()) {
        readings_.take_report(read, data_of(*model_, job.block, read, data), *events_);
    }
    const bool has_lead = job.block.holds(model_->lead_read);
    if (has_lead) {
        plan_.set_off(readings_.power_is(value_off));
        if (std::exchange(was_busy_, false)) {
            plan_.forget_passing_refusals();
        }
        presence_.check_passed();
    }
    plan_.answered(job.block, job.started);
    if (!has_lead || !job.block.is_single() || job.purpose == Purpose::readiness) {
        answers_normally_ = true;
    }
}

void Display::poll_failed(const Job& job, const Outcome& outcome, TimePoint now) {
    using enum Refusal::Kind;
    const bool is_lead = job.block.is_single() && job.block.holds(model_->lead_read);
    const auto refusal =
        outcome.kind == replied ? std::optional{outcome.reply.error().kind} : std::nullopt;
    retrying_ = true;
    if (outcome.kind == hang_up || (presence_.warming_up(now) && refusal != lasting) ||
        (is_lead && !refusal)) {
        plan_.postponed(job.block, now);
        return;
    }
    if (refusal.value_or(try_again) == try_again && !plan_.failed(job.block, now)) {
        return;
    }

    retrying_ = false;
    if (plan_.refused(job.block, refusal == lasting, now) && !plan_.is_off()) {
        note(refusal == lasting || is_lead ? log::Level::info : log::Level::debug,
             fmt::format("cannot {}: {}", describe(job),
                         refusal ? outcome.reply.error().reason : "it does not answer that"));
    }
    if (is_lead && refusal == lasting) {
        presence_.check_passed();
    } else if (is_lead) {
        was_busy_ = true;
        presence_.check_refused(now);
    } else if (job.block.is_single() && refusal != lasting && !plan_.is_off()) {
        // The usual reason is that somebody has switched the display off.
        presence_.check_now(now);
    }
}

void Display::write_accepted(const Job& job, TimePoint now) {
    const bool is_broadcast = job.request.address == broadcast_address;
    const bool needs_confirming = job.request.answer == Answer::none;
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite write = *queue_.find(ticket);
        follow_up(write, now);
        if (!needs_confirming || (is_broadcast && presence_.responding())) {
            track_warm_up(write, now);
        }
        if (needs_confirming) {
            continue;
        }
        if (!model_->attributes[write.attribute].is_action()) {
            readings_.set(write.attribute, write.value, *events_);
        }
        if (write.attribute == model_->power) {
            plan_.set_off(!is_on(write.value));
        }
        queue_.succeed(ticket);
    }
    if (needs_confirming) {
        queue_.set_stage(job.tickets, QueuedWrite::Stage::unconfirmed);
    }
    if (is_broadcast) {
        hold_until(now + read_back_delay);
    }
}

/// For a write that the display has taken, and whose value is not yet among the readings.
void Display::track_warm_up(const QueuedWrite& write, TimePoint now) {
    const bool is_power = write.attribute == model_->power;
    const bool was_on = readings_.power_is(value_on) && online_;
    if (is_power && !is_on(write.value)) {
        presence_.end_warm_up();
    } else if (is_power && !was_on) {
        presence_.start_warm_up(now + settings_->timing.warm_up);
    }
    answers_normally_ = !is_power || (answers_normally_ && was_on);
}

void Display::hold_until(TimePoint time) {
    commands_held_until_ = std::max(commands_held_until_, time);
    polls_held_until_ = std::max(polls_held_until_, time);
}

/// Schedules what a write that may have taken effect calls for: a pause, reading, and saving.
void Display::follow_up(const QueuedWrite& write, TimePoint now) {
    const Attribute& attribute = model_->attributes[write.attribute];
    const Meaning& meaning = attribute.meaning;
    if (attribute.pause > 0s) {
        pause_until_ = now + attribute.pause + pause_margin;
        hold_until(pause_until_);
    }
    if (meaning.name == well_known::save_settings) {
        save_at_ = never;
        return;
    }
    if (model_->timing.save_after && write.attribute != model_->power) {
        save_at_ = now + *model_->timing.save_after;
    }
    if (!polls_) {
        return;
    }
    if (attribute.read && is_acknowledged(model_->writes[*attribute.write].location)) {
        plan_.read_back(*attribute.read, now + read_back_delay);
    }

    // Sources, modes and actions change other values behind the gateway's back.
    if (!attribute.is_action() && meaning.order != WriteOrder::source &&
        meaning.order != WriteOrder::mode) {
        return;
    }
    const Section section =
        meaning.order == WriteOrder::source ? Section::picture : meaning.section;
    for (const Attribute& other : model_->attributes) {
        if (!other.read || other.read == attribute.read ||
            (other.meaning.section != section && !meaning.needs_enable)) {
            continue;
        }
        if (other.meaning.cadence == Cadence::telemetry) {
            plan_.read_back(*other.read, now + read_back_delay);
        } else {
            plan_.invalidate(*other.read, now + read_back_delay);
        }
    }
}

void Display::confirm(const Job& job, TimePoint now) {
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite* write = queue_.find(ticket);
        if (write == nullptr) {
            continue;
        }
        const auto& present = readings_.value(write->attribute);
        if (present == write->value) {
            queue_.succeed(ticket);
            continue;
        }
        const Failure failure{
            Refusal::Kind::try_again,
            fmt::format("it kept {}", present ? to_text(*present) : "another value"), true};
        queue_.fail(std::span{&ticket, 1}, failure, presence_.warming_up(now));
        retrying_ = queue_.find(ticket) != nullptr;
    }
}

void Display::command_failed(const Job& job, const Outcome& outcome, TimePoint now) {
    Failure failure{.was_written =
                        job.purpose == Purpose::write || job.purpose == Purpose::confirm};
    if (outcome.kind == replied) {
        failure.refusal = outcome.reply.error().kind;
        failure.reason = outcome.reply.error().reason;
    } else {
        failure.reason = outcome.kind == hang_up ? "the port closed before the display answered"
                                                 : "the display did not answer";
        for (const Ticket ticket :
             job.purpose == Purpose::write ? job.tickets : std::vector<Ticket>{}) {
            follow_up(*queue_.find(ticket), now);
        }
    }
    const bool warming_up = presence_.warming_up(now);
    if (failure.refusal && job.spans_locations &&
        (!warming_up || failure.refusal == Refusal::Kind::lasting)) {
        queue_.separate(job.tickets);
    } else {
        queue_.fail(job.tickets, failure, warming_up);
    }
    // A display that has no such read still shows, by saying so, that it is awake.
    if (job.purpose == Purpose::readiness && failure.refusal == Refusal::Kind::lasting) {
        answers_normally_ = true;
    }
    retrying_ = job.purpose == Purpose::readiness ||
                std::ranges::any_of(job.tickets,
                                    [&](Ticket ticket) { return queue_.find(ticket) != nullptr; });
}

void Display::port_failed(const std::string& reason, TimePoint now) {
    std::vector<Ticket> tickets;
    for (const QueuedWrite& write : queue_.writes()) {
        tickets.push_back(write.ticket);
    }
    queue_.fail(tickets, {.reason = fmt::format("the port is down: {}", reason)},
                presence_.warming_up(now));
    missed("its port is down", now);
    flush();
}

void Display::port_recovered() {
    if (!presence_.responding()) {
        presence_.try_afresh();
    }
}

}  // namespace d2m

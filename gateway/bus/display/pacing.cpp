#include "gateway/bus/display/pacing.hpp"

namespace d2m {

void Pacing::hold_until(TimePoint time) {
    commands_from_ = std::max(commands_from_, time);
    polls_from_ = std::max(polls_from_, time);
}

void Pacing::pause_until(TimePoint time) {
    pause_until_ = std::max(pause_until_, time);
    hold_until(time);
}

bool Pacing::admit(const Job& job) {
    const TimePoint safe = late_replies_.safe_from(job.request);
    if (safe > job.started && job.is_command() && late_replies_.has_seen_copies(job.started)) {
        // Each poll would have a copy of its own, which a command would have to wait for.
        hold_until(safe);
    } else if (safe > job.started) {
        TimePoint& from = job.is_command() ? commands_from_ : polls_from_;
        from = std::max(from, safe);
    }
    return safe <= job.started;
}

void Pacing::exchange_ended(const Job& job, const Outcome& outcome, TimePoint now) {
    // If the next selection went unheard, the copy of this one's acknowledgement would send a write
    // to another display.
    if (job.request.prelude) {
        late_replies_.gave_status(job.request, now);
    }
    if (outcome.kind == Outcome::Kind::replied) {
        late_replies_.answered(job.request, job.started, now);
        // A status does not say what it answers, so its double could pass for any reply.
        if (!outcome.reply || !job.request.is_read) {
            hold_until(now + wait_for_double);
            late_replies_.gave_status(job.request, now);
        } else if (job.request.is_anonymous && late_replies_.has_seen_copies(now)) {
            // A report can look like an acknowledgement.
            late_replies_.gave_status(job.request, now);
        }
    } else if (outcome.kind == Outcome::Kind::doubtful && job.request.is_read) {
        // The second look must not get the late reply to an earlier try.
        late_replies_.answered(job.request, job.started, now);
    } else if (outcome.kind == Outcome::Kind::doubtful) {
        late_replies_.gave_status(job.request, now);
    } else if (outcome.kind == Outcome::Kind::sent &&
               (job.request.is_easily_mistaken() || job.request.answer == Answer::hoped) &&
               job.request.answer != Answer::none) {
        may_be_acknowledged(job, now);
        if (outcome.was_unclear) {
            hold_until(now + wait_for_late_copy);
        }
    } else if (outcome.is_unanswered()) {
        late_replies_.unanswered(job.request, job.started, outcome.expected_until, now);
        last_unanswered_ = job.started;
    }
}

}  // namespace d2m

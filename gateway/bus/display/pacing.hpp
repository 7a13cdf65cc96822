#pragma once

#include "gateway/bus/display/late_replies.hpp"
#include "gateway/bus/job.hpp"

namespace d2m {

/// When one display may be sent its next command and its next poll. The port's gaps come on top.
class Pacing {
public:
    void hold_until(TimePoint time);
    void hold_polls_until(TimePoint time) { polls_from_ = std::max(polls_from_, time); }
    /// A hold that not even a broadcast may cut short.
    void pause_until(TimePoint time);

    /// False if the job could take an earlier request's reply for its own. Its kind of work is
    /// then held until that reply can no longer come.
    bool admit(const Job& job);
    bool may_be_anothers_reply(const Job& job, TimePoint now) {
        return late_replies_.may_be_anothers(job.request, now);
    }
    [[nodiscard]] bool owes_reply(const Request& request, TimePoint now) const {
        return late_replies_.is_owed(request, now);
    }
    void exchange_ended(const Job& job, const Outcome& outcome, TimePoint now);
    /// For a write that has ended without a word on it, although one may come until then.
    void may_be_acknowledged(const Job& job, TimePoint until) {
        late_replies_.may_be_acknowledged(job.request, job.started, until);
    }
    void expect_copies(TimePoint now) { late_replies_.expect_copies(now); }
    [[nodiscard]] bool expects_copies(TimePoint now) const {
        return late_replies_.expects_copies(now);
    }
    /// The display's replies come after their timeouts, but within this time.
    void replies_take(Duration delay) { hold_until(last_unanswered_ + delay); }

    [[nodiscard]] TimePoint commands_from() const { return commands_from_; }
    [[nodiscard]] TimePoint polls_from() const { return polls_from_; }
    /// When the display is ready for any request, and owes no reply.
    [[nodiscard]] TimePoint free_from() const {
        return std::max({commands_from_, polls_from_, late_replies_.last_expected()});
    }
    [[nodiscard]] bool is_pausing(TimePoint now) const { return now < pause_until_; }

private:
    LateReplies late_replies_;
    TimePoint commands_from_ = long_ago;
    TimePoint polls_from_ = long_ago;
    TimePoint pause_until_ = long_ago;
    TimePoint last_unanswered_ = long_ago;
};

}  // namespace d2m

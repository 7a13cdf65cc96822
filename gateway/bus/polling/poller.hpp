#pragma once

#include <map>

#include "gateway/bus/display/display_state.hpp"
#include "gateway/bus/polling/poll_plan.hpp"
#include "gateway/bus/retry.hpp"

namespace d2m {

/// Keeps one display's values current: plans its polls and read-backs, and decides what has to be
/// read again after a write, a change or a failure.
class Poller {
public:
    /// Without `polls`, it reads only what it is asked to.
    Poller(const DisplayState& state, bool polls)
        : state_(&state), polls_(polls), plan_(state.settings) {}

    void request(const Refresh& refresh, TimePoint now);
    /// True once after all that was requested has been read or given up.
    bool finish_request();

    [[nodiscard]] Offer offer(Tier tier, TimePoint now) const;
    /// `in_a_hurry` keeps the request short, as other displays have yet to be heard.
    [[nodiscard]] Job plan(Tier tier, ReadId read, bool in_a_hurry, TimePoint now) const;
    /// Whether to believe a report, or a notification. If not, it has the value read again.
    bool admit_report(ReadId read, ByteView data, TimePoint now);
    bool admit_notification(ReadId read, const std::optional<Bytes>& data, TimePoint now);
    /// A read has been answered or written. For a while, a notification may be a copy of that
    /// answer, or after a change, may still have the old values.
    void doubt_notifications(ReadId read, bool has_changed, TimePoint now);
    /// Takes what a report has brought to light.
    void follow(ReadId read, const Readings::News& news, TimePoint now);
    /// Has the lead read made now, and again when a slow display has caught up with its own word.
    void look_twice(TimePoint now);
    /// Its reply was in doubt, so it goes again ahead of other polls.
    void read_again(const Block& block, TimePoint now);
    /// A read has been answered, whether it was a poll or served a command.
    void answered(const Job& job, TimePoint now);
    /// Takes the outcome of every request. Returns a read whose values are unknown from now on.
    std::optional<ReadId> finished(const Job& job, const Outcome& outcome, TimePoint now);

    /// The display may have taken a write of this attribute.
    void wrote(AttributeId attribute, TimePoint now);
    /// Call it after anything that may have changed the power state.
    void follow_power();
    /// As `PollPlan::follow_settings`.
    std::vector<ReadId> follow_settings(TimePoint now) { return plan_.follow_settings(now); }
    void display_answered(bool has_returned);
    void display_missed(TimePoint now);
    /// The reason for the display's absence is gone, so it is to be tried like a new one.
    void try_afresh() {
        check_ = {};
        was_tried_ = false;
    }

    [[nodiscard]] const PollPlan& poll_plan() const { return plan_; }
    /// Whether the last poll failed, and is still to do.
    [[nodiscard]] bool is_retrying() const {
        return is_retrying_ && state_->presence.is_responding;
    }

private:
    /// A report that `admit_report` has doubted.
    struct Suspect {
        std::vector<AttributeId> faults;
        bool has_power_check = false;  ///< The power has been read since.
    };

    /// Whenever it is in doubt whether the display is there, one read of its power is due, with no
    /// other polls until it has been answered. For an offline display the checks are the probes.
    struct Check {
        TimePoint due = never;
        Duration back_off{};

        void hasten(TimePoint now) { due = std::min(due, now); }
        void put_off(TimePoint now);
    };

    [[nodiscard]] Offer regular_offer(Tier tier, TimePoint now) const;
    void changed(AttributeId attribute, TimePoint now);
    [[nodiscard]] std::vector<ReadId> reads_affected_by(const Attribute& attribute) const;
    void plan_read_back(ReadId read, TimePoint now);
    [[nodiscard]] FailedRead describe_failure(const Job& job, const Outcome& outcome) const;
    void retry(const Job& job, const ReadRetry& decision, TimePoint now);
    std::optional<ReadId> give_up(const Job& job, const Outcome& outcome, TimePoint now);

    const DisplayState* state_;
    bool polls_;
    PollPlan plan_;
    Check check_;
    bool was_tried_ = false;
    TimePoint not_before_ = long_ago;
    PowerState::State followed_power_ = PowerState::State::unknown;
    bool was_running_ = true;
    std::optional<ReadId> selected_;  ///< The read whose selector was the last thing written.
    std::map<ReadId, Suspect> suspects_;
    std::map<ReadId, TimePoint> doubts_notifications_until_;
    bool has_request_ = false;
    bool is_retrying_ = false;
};

}  // namespace d2m

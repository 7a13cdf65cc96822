#pragma once

#include <map>

#include "gateway/bus/display_state.hpp"
#include "gateway/bus/poll_plan.hpp"

namespace d2m {

/// Keeps one display's values current: plans its polls and read-backs, and decides what has to be
/// read again after a write, a change or a failure.
class Poller {
public:
    /// Without `polls`, it reads only what it is asked to.
    Poller(DisplayState& state, bool polls)
        : state_(&state), polls_(polls), plan_(*state.settings) {}

    void request(const Refresh& refresh, TimePoint now);
    /// True once after all that was requested has been read or given up.
    bool finish_request();

    [[nodiscard]] Offer offer(Tier tier, TimePoint now) const;
    /// `in_a_hurry` keeps the request short, as other displays have yet to be heard.
    [[nodiscard]] Job plan(Tier tier, ReadId read, bool in_a_hurry, TimePoint now) const;
    /// Takes the outcome of every request to the display, since commands read values too.
    void finished(const Job& job, const Outcome& outcome, TimePoint now);

    void notified(ReadId read, const std::optional<Bytes>& data, TimePoint now);
    /// The display may have taken a write of this attribute.
    void wrote(AttributeId attribute, TimePoint now);
    /// Call it after anything that may have changed the power state.
    void follow_power();
    /// The display was away, and may not be the one that left.
    void display_returned() { plan_.invalidate_all(); }
    void rebind(const DisplaySettings& settings) { plan_.rebind(settings); }
    void display_left() { plan_.drop_requests(); }

    [[nodiscard]] const PollPlan& poll_plan() const { return plan_; }
    /// Whether the last poll failed, and is still to do.
    [[nodiscard]] bool is_retrying() const { return is_retrying_ && state_->presence.responding(); }

private:
    [[nodiscard]] Offer regular_offer(Tier tier, TimePoint now) const;
    void take_values(ReadId read, ByteView data, TimePoint started, TimePoint now);
    bool must_read_again(ReadId read, ByteView data, TimePoint now);
    void take_report(const Job& job, ByteView data, TimePoint now);
    void changed(AttributeId attribute, TimePoint now);
    [[nodiscard]] std::vector<ReadId> reads_affected_by(const Attribute& attribute) const;
    void plan_read_back(ReadId read, TimePoint now);
    [[nodiscard]] bool gets_another_try(const Job& job, const Outcome& outcome, TimePoint now);
    void give_up(const Job& job, const Outcome& outcome, TimePoint now);

    DisplayState* state_;
    bool polls_;
    PollPlan plan_;
    PowerState::State followed_power_ = PowerState::State::unknown;
    bool was_running_ = true;
    std::optional<ReadId> selected_;  ///< The read whose selector was the last thing written.
    /// The reads that `must_read_again`, and whether the power has been read since.
    std::map<ReadId, bool> suspects_;
    bool has_request_ = false;
    bool is_retrying_ = false;
};

}  // namespace d2m

#pragma once

#include "gateway/bus/commands/commander.hpp"
#include "gateway/bus/display/availability.hpp"
#include "gateway/bus/display/change_tracker.hpp"
#include "gateway/bus/display/doubts.hpp"
#include "gateway/bus/polling/poller.hpp"

namespace d2m {

/// One display as its bus sees it. It keeps what the gateway believes about the display up to date,
/// and passes each outcome to the parts that carry out commands, poll and announce availability.
class Display {
public:
    /// The events must outlive it.
    Display(DisplayId id, DisplaySettings settings, bool polls, Events& events);
    Display(const Display&) = delete;
    Display& operator=(const Display&) = delete;
    ~Display() = default;

    void submit(const Order& order, TimePoint now);
    /// For new settings with the same model and address. It keeps all that it knows and owes.
    void update(DisplaySettings settings, TimePoint now);
    /// Gives what is waiting its result, and from then on sends nothing but a last save.
    void stop(std::string_view reason);
    /// The same, for a display that leaves a bus which goes on.
    void leave(TimePoint now);
    void cancel_broadcasts() { commander_.cancel_broadcasts(); }
    /// While it is held, it sends nothing.
    void set_held(bool is_held) { is_held_ = is_held; }
    /// Does what has fallen due without a request, and returns when to call it again.
    TimePoint advance(TimePoint last_write, TimePoint now);

    [[nodiscard]] Offer offer(Tier tier, TimePoint now) const;
    /// The job behind an offer that is ready, or nothing if it has to wait after all. `in_a_hurry`
    /// keeps a request short, as other displays have yet to be heard.
    std::optional<Job> plan(Tier tier, const Offer& offer, bool in_a_hurry, TimePoint now);
    /// This display's part in a write that `leader` has planned, if it is waiting for the same.
    [[nodiscard]] std::optional<Job> share_of(const Job& job, const Display& leader) const {
        return is_held_ ? std::nullopt : commander_.share_of(job, leader.commander_);
    }
    void started(const Job& job);
    void finished(const Job& job, Outcome outcome, TimePoint now);
    /// It has said, unasked, what a read would bring, or else only that this has changed.
    void notified(ReadId read, const std::optional<Bytes>& data, TimePoint now);
    /// It has said something that it says when its power or its input changes.
    void may_have_changed(TimePoint now) { poller_.look_twice(now); }
    /// Whether a reply to an earlier sending of this request may still come.
    [[nodiscard]] bool owes_reply(const Request& request, TimePoint now) const {
        return state_.pacing.owes_reply(request, now);
    }
    /// Its line has had a reply too many.
    void heard_surplus(TimePoint now) { state_.pacing.expect_copies(now); }
    /// A reply has come after its request had ended.
    void answered_late(const Symptom& symptom, std::string reason);

    /// The port would not open, which counts as an unanswered request.
    void port_failed(const std::string& reason, TimePoint now);
    void port_recovered();
    /// If it is not answering, its next check need not wait.
    void try_afresh();

    [[nodiscard]] DisplayId id() const { return state_.id; }
    [[nodiscard]] const DisplaySettings& settings() const { return state_.settings; }
    [[nodiscard]] const Readings& readings() const { return state_.readings; }
    [[nodiscard]] const PowerState& power() const { return state_.power; }
    /// Whether all that tells what its screen shows has been read since it last started or
    /// returned.
    [[nodiscard]] bool has_read_screen() const { return poller_.poll_plan().has_read_screen(); }
    [[nodiscard]] const CommandQueue& queue() const { return commander_.queue(); }
    [[nodiscard]] const Counters& counters() const { return counters_; }
    [[nodiscard]] bool online() const { return availability_.online(); }
    [[nodiscard]] const std::string& offline_reason() const { return availability_.reason(); }
    /// Like `offline_reason`, but without waiting for evidence.
    [[nodiscard]] const std::string& suspected_reason() const { return availability_.suspicion(); }
    /// When its first unanswered request went out; `never` while it answers.
    [[nodiscard]] TimePoint silent_since() const { return availability_.silent_since(); }
    /// Like `online`, but without waiting for the first telemetry.
    [[nodiscard]] bool responding() const { return state_.presence.is_responding; }
    [[nodiscard]] bool has_commands() const { return commander_.has_work(); }
    [[nodiscard]] bool is_leaving() const { return leave_by_ != never; }
    /// Of a display that is leaving: when it has finished what it owes, and no reply or late change
    /// can mislead whoever takes its address.
    [[nodiscard]] TimePoint gone_at() const;
    /// How many of the reads that `Refresh` asked for are still to come.
    [[nodiscard]] std::size_t open_reads() const { return poller_.poll_plan().open_requests(); }

private:
    /// What `ConditionChanged` is about.
    struct Condition {
        PowerState::State power = PowerState::State::unknown;
        bool has_read_screen = false;
        std::size_t unsettled_writes = 0;

        bool operator==(const Condition&) const = default;
    };

    void announce_condition();
    void take_outcome(const Job& job, Outcome outcome, TimePoint now);
    void weigh(const Job& job, Outcome& outcome, TimePoint now);
    void take_report(const Job& job, ByteView data, TimePoint now);
    void finish_command(const Job& job, const Outcome& outcome, TimePoint now);
    void missed(TimePoint now);
    void wake_if_asleep(TimePoint now);
    void pass_on_results();

    DisplayState state_;
    bool polls_;
    Commander commander_;
    Poller poller_;
    Availability availability_;
    ChangeTracker changes_;
    Doubts doubts_;
    Condition condition_;
    Counters counters_;
    std::optional<Request> question_;
    bool is_held_ = false;
    TimePoint leave_by_ = never;
    Ticket woken_for_{};  ///< The last power on that needed Wake-on-LAN.
    Ticket last_power_write_{};
    TimePoint last_magic_packet_ = long_ago;
};

}  // namespace d2m

#pragma once

#include <map>
#include <memory>

#include "gateway/bus/availability.hpp"
#include "gateway/bus/commander.hpp"
#include "gateway/bus/poller.hpp"

namespace d2m {

/// One display as its bus sees it. It connects the parts that carry out commands, keep values
/// current and announce availability, and passes each outcome to them.
class Display {
public:
    /// The settings and the events must outlive it.
    Display(DisplayId id, const DisplaySettings& settings, bool polls, Events& events);

    void submit(const Order& order, TimePoint now);
    /// Gives what is waiting its result, and from then on sends nothing but a last save.
    void stop(std::string_view reason);
    /// Its position and its settings have moved. They work as before, and have the same model.
    void rebind(DisplayId id, const DisplaySettings& settings);
    /// Does what has fallen due without a request, and returns when to call it again.
    TimePoint advance(TimePoint last_write, TimePoint now);

    [[nodiscard]] Offer offer(Tier tier, TimePoint now) const;
    /// The job behind an offer that is ready, or nothing if it has to wait after all. `in_a_hurry`
    /// keeps a request short, as other displays have yet to be heard.
    std::optional<Job> plan(Tier tier, const Offer& offer, bool in_a_hurry, TimePoint now);
    /// This display's part in a write that `leader` has planned, if it is waiting for the same.
    [[nodiscard]] std::optional<Job> share_of(const Job& job, const Display& leader) const {
        return commander_.share_of(job, leader.commander_);
    }
    void started(const Job& job);
    void finished(const Job& job, Outcome outcome, TimePoint now);
    /// It has said, unasked, what a read would bring, or else only that this has changed.
    void notified(ReadId read, const std::optional<Bytes>& data, TimePoint now) {
        poller_.notified(read, data, now);
    }
    /// A reply has come after its request had ended.
    void answered_late(const Symptom& symptom, std::string reason);

    /// The port would not open, which counts as an unanswered request.
    void port_failed(const std::string& reason, TimePoint now);
    void port_recovered();

    [[nodiscard]] const DisplaySettings& settings() const { return *state_->settings; }
    [[nodiscard]] const Readings& readings() const { return state_->readings; }
    [[nodiscard]] const CommandQueue& queue() const { return commander_.queue(); }
    [[nodiscard]] const Counters& counters() const { return counters_; }
    [[nodiscard]] bool online() const { return availability_.online(); }
    [[nodiscard]] const std::string& offline_reason() const { return availability_.reason(); }
    /// When its first unanswered request went out; `never` while it answers.
    [[nodiscard]] TimePoint silent_since() const { return availability_.silent_since(); }
    /// Like `online`, but without waiting for the first telemetry.
    [[nodiscard]] bool responding() const { return state_->presence.responding(); }
    [[nodiscard]] bool has_commands() const { return commander_.has_work(); }
    /// How many of the reads that `Refresh` asked for are still to come.
    [[nodiscard]] std::size_t open_reads() const { return poller_.poll_plan().open_requests(); }

private:
    void weigh(const Job& job, Outcome& outcome, TimePoint now);
    void heard(TimePoint now);
    void missed(TimePoint now);
    void pass_on_results();

    std::unique_ptr<DisplayState> state_;
    Commander commander_;
    Poller poller_;
    Availability availability_;
    Counters counters_;
    std::map<Bytes, Bytes> doubted_;  ///< By request: its last reply, if that was doubtful.
};

}  // namespace d2m

#pragma once

#include <string>

#include "gateway/bus/command_step.hpp"
#include "gateway/bus/exchange.hpp"
#include "gateway/bus/late_replies.hpp"
#include "gateway/bus/poll_plan.hpp"
#include "gateway/bus/presence.hpp"

namespace d2m {

/// One request, and what it is for.
struct Job {
    DisplayId display = 0;
    Tier tier = Tier::command;
    Purpose purpose = Purpose::poll;
    Request request;
    Block block;  ///< Of a read.
    std::vector<Ticket> tickets;
    bool spans_locations = false;
    TimePoint started;
};

/// One display as its bus sees it. It offers work to the scheduler, and draws the consequences of
/// each outcome for its values, its commands, its polls and its availability.
class Display {
public:
    /// The settings and the events must outlive it.
    Display(DisplayId id, const DisplaySettings& settings, bool polls, Events& events);

    void submit(const Order& order, TimePoint now);
    /// Gives what is waiting its result, and from then on sends nothing but a last save.
    void stop();
    /// Does what has fallen due without a request, and returns when to call it again.
    TimePoint advance(TimePoint last_write, TimePoint now);

    [[nodiscard]] Offer offer(Tier tier, TimePoint now) const;
    /// The job behind an offer that is ready, or nothing if it has to wait after all. `in_a_hurry`
    /// keeps a request short, as other displays have yet to be heard.
    std::optional<Job> plan(Tier tier, const Offer& offer, bool in_a_hurry, TimePoint now);
    /// This display's part in a write that `leader` has planned, if it is waiting for the same.
    [[nodiscard]] std::optional<Job> share_of(const Job& job, const Display& leader) const;
    void started(const Job& job);
    void finished(const Job& job, Outcome outcome, TimePoint now);

    /// The port would not open, which counts as an unanswered request.
    void port_failed(const std::string& reason, TimePoint now);
    void port_recovered();

    [[nodiscard]] const DisplaySettings& settings() const { return *settings_; }
    [[nodiscard]] const Readings& readings() const { return readings_; }
    [[nodiscard]] const Counters& counters() const { return counters_; }
    [[nodiscard]] bool online() const { return online_; }
    /// Like `online`, but without waiting for the first telemetry.
    [[nodiscard]] bool responding() const { return presence_.responding(); }
    [[nodiscard]] bool has_commands() const {
        return !queue_.writes().empty() || save_at_ != never;
    }
    /// How many of the reads that `Refresh` asked for are still to come.
    [[nodiscard]] std::size_t open_reads() const { return plan_.open_requests(); }
    /// A job in words, for the trace.
    [[nodiscard]] std::string describe(const Job& job) const;

private:
    [[nodiscard]] Offer poll_offer(Tier tier, TimePoint now) const;
    [[nodiscard]] Job command_job(TimePoint now) const;
    [[nodiscard]] Job poll_job(Tier tier, ReadId read, bool in_a_hurry, TimePoint now) const;

    void note_ending(const Job& job, const Outcome& outcome, TimePoint now);
    void weigh_doubtful(const Job& job, Outcome& outcome);
    void track_selection(const Job& job, bool succeeded);
    void heard(TimePoint now);
    void missed(std::string_view cause, TimePoint now);
    void take_report(const Job& job, ByteView data);
    void poll_failed(const Job& job, const Outcome& outcome, TimePoint now);
    void write_accepted(const Job& job, TimePoint now);
    void track_warm_up(const QueuedWrite& write, TimePoint now);
    void hold_until(TimePoint time);
    void command_failed(const Job& job, const Outcome& outcome, TimePoint now);
    void confirm(const Job& job, TimePoint now);
    void follow_up(const QueuedWrite& write, TimePoint now);
    void save_if_due(TimePoint now);
    void wake_if_asleep(TimePoint now);
    [[nodiscard]] std::string advice_on_waking() const;
    void announce(bool online);
    void flush();
    void note(log::Level level, std::string_view text);

    DisplayId id_;
    const DisplaySettings* settings_;
    const Model* model_;
    Events* events_;
    bool polls_;

    Readings readings_;
    Presence presence_;
    PollPlan plan_;
    CommandQueue queue_;
    LateReplies late_replies_;
    Counters counters_;

    TimePoint commands_held_until_ = long_ago;
    TimePoint polls_held_until_ = long_ago;
    TimePoint pause_until_ = long_ago;  ///< Not even a broadcast may come earlier.
    TimePoint save_at_ = never;
    TimePoint announce_by_ = never;
    TimePoint last_woken_ = long_ago;
    Ticket woken_for_ = 0;
    std::optional<ReadId> selected_;  ///< The read whose selector was the last thing written.
    Bytes doubted_;                   ///< The last doubtful reply, after its request.
    bool online_ = false;
    bool ever_online_ = false;
    bool retrying_ = false;  ///< The last request failed, and its work is still to do.
    bool answers_normally_ = true;
    bool was_busy_ = false;  ///< It refused even to report its power.
    bool refreshing_ = false;
    bool stopping_ = false;
};

}  // namespace d2m

#pragma once

#include "gateway/bus/commands/command_step.hpp"
#include "gateway/bus/display/display_state.hpp"

namespace d2m {

/// Carries out one display's commands: plans each request that they need, and turns its outcome
/// into results.
class Commander {
public:
    explicit Commander(const DisplayState& state)
        : state_(&state), queue_(state.model()), history_{.codes = CodeChoice{state.model()}} {}

    void submit(const Command& command, TimePoint now) { queue_.add(command, now); }
    /// Gives what is waiting its result, and from then on sends nothing but a last save.
    void stop(std::string_view reason) { queue_.close(reason); }
    void withdraw(AttributeId attribute) { queue_.withdraw(attribute); }
    void cancel_broadcasts() { queue_.cancel_broadcasts(); }
    /// Does what has fallen due without a request, and returns when to call it again. `last_write`
    /// is the port's, whichever display it went to.
    TimePoint advance(TimePoint last_write, TimePoint now);

    [[nodiscard]] Offer offer(Tier tier) const;
    [[nodiscard]] Job plan() const;
    /// This display's part in a write that `leader` has planned, if it is waiting for the same.
    [[nodiscard]] std::optional<Job> share_of(const Job& job, const Commander& leader) const;
    void started(const Job& job);
    void finished(const Job& job, const Outcome& outcome, TimePoint now);
    void port_failed(const std::string& reason);
    std::vector<Result> take_results();

    [[nodiscard]] const CommandQueue& queue() const { return queue_; }
    [[nodiscard]] bool has_work() const { return !queue_.writes().empty() || save_at_ != never; }
    /// Whether the last request failed, and its work is still to do.
    [[nodiscard]] bool is_retrying() const { return is_retrying_ && !queue_.writes().empty(); }

private:
    void prefer_power_on();
    void move_unreadable_values();
    void reject_impossible_frame();
    [[nodiscard]] std::optional<AttributeId> awaited_by(const QueuedWrite& write) const;
    [[nodiscard]] bool is_about_to_switch_off() const;
    void allow_power_on(TimePoint now);
    void save_if_due(TimePoint now);
    [[nodiscard]] bool is_patient(const Job& job) const;
    void hold_until(TimePoint time) { not_before_ = std::max(not_before_, time); }
    void note_written(const QueuedWrite& write, bool acknowledged, TimePoint now);
    void accepted(const Job& job, bool acknowledged, TimePoint now);
    void confirm(const Job& job, TimePoint now);
    bool reads_before_rewriting(const Job& job, const Outcome& outcome, TimePoint now);
    bool tries_next_code(const Job& job, const Outcome& outcome);
    bool waits_for_power(const Job& job, const Outcome& outcome, TimePoint now);
    void failed(const Job& job, const Outcome& outcome, TimePoint now);

    const DisplayState* state_;
    CommandQueue queue_;

    WriteHistory history_;
    TimePoint not_before_ = long_ago;
    TimePoint save_at_ = never;
    std::optional<Ticket> prepared_power_off_;
    TimePoint power_refused_at_ = long_ago;
    bool is_retrying_ = false;
};

}  // namespace d2m

#pragma once

#include <string>

#include "gateway/bus/job.hpp"

namespace d2m {

/// Decides when a port is opened, and whether it works. A connection that opens proves nothing by
/// itself, since a busy serial server accepts one and then hangs up. A refused login locks the port
/// for a while.
class Connector {
public:
    enum class Phase : std::uint8_t { closed, opening, open };

    explicit Connector(bool is_network) : is_network_(is_network) {}

    void start_opening();
    /// True if that ends an error.
    bool opened();
    /// The gateway has closed it.
    void closed() { phase_ = Phase::closed; }
    /// True if it counts as a failure, because it has now closed twice without any reply.
    bool closed_by_other_end();
    /// The connection has been of use without an exchange.
    void login_went_on() { is_proven_ = true; }
    /// The gateway closes the connection for this. True if it counts as a failure.
    bool login_ended(const Setback& setback, TimePoint now);
    /// False if the failure is not to count yet. A display that has worked may turn connections
    /// away for `busy_time`, because it serves another client.
    bool failed(const std::string& reason, bool after_opening, Duration busy_time, TimePoint now);
    /// True if that ends an error. It may also leave the phase `closed`, to replace a connection
    /// that could have died without a word.
    bool exchange_ended(const Outcome& outcome);
    void heard() { is_quiet_ = false; }
    /// Somebody is waiting, so the next try need not.
    void hurry() { reopen_at_ = long_ago; }
    void lift_bar() { locked_out_until_ = long_ago; }

    [[nodiscard]] bool is_barred() const { return locked_out_until_ == never; }
    [[nodiscard]] bool is_locked_out(TimePoint now) const { return now < locked_out_until_; }
    /// Whether to open it even though no display has work.
    [[nodiscard]] bool was_unplugged() const { return was_unplugged_; }
    [[nodiscard]] bool has_opened() const { return has_opened_; }
    [[nodiscard]] Phase phase() const { return phase_; }
    [[nodiscard]] TimePoint reopen_at() const { return reopen_at_; }
    /// Why it last failed; empty once it works.
    [[nodiscard]] const std::string& error() const { return error_; }
    [[nodiscard]] std::uint64_t failures() const { return failures_; }

private:
    bool recover();

    bool is_network_;
    Phase phase_ = Phase::closed;
    TimePoint reopen_at_ = long_ago;
    TimePoint locked_out_until_ = long_ago;
    bool has_opened_ = false;
    bool was_unplugged_ = false;
    bool was_answering_ = false;
    TimePoint busy_since_ = never;
    std::string error_;
    bool fails_after_opening_ = false;
    bool is_proven_ = false;  ///< This connection has lasted through an exchange.
    int unproven_closings_ = 0;
    bool is_quiet_ = true;  ///< Nothing has arrived since the last exchange ended.
    int silences_in_a_row_ = 0;
    std::uint64_t failures_ = 0;
};

}  // namespace d2m

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gateway/bus/port/chain.hpp"
#include "gateway/bus/port/connector.hpp"
#include "gateway/bus/port/scheduler.hpp"
#include "gateway/bus/port/transaction.hpp"
#include "gateway/link/link.hpp"

namespace d2m {

/// Runs the displays on one port, with one request in flight and every gap kept.
///
/// It does no I/O and reads no clock. Its driver tells it what has happened, then calls `advance`
/// and does what that returns.
class Bus {
public:
    struct Actions {
        bool close_port = false;  ///< At once, and with no report back.
        bool open_port = false;   ///< Report back with `port_opened` or `port_failed`.
        Bytes send;
        TimePoint wake_at = never;
        Events events;
    };

    explicit Bus(const BusSettings& settings);
    Bus(const Bus&) = delete;
    Bus& operator=(const Bus&) = delete;
    ~Bus() = default;

    void submit(DisplayId display, const Order& order, TimePoint now);
    /// Adds a display, or updates the one with this key. The others notice nothing.
    const Display& put(DisplaySettings display, TimePoint now);
    /// The display gives every command its result, and finishes what it owes. The bus stops when
    /// its last display has gone.
    void remove(DisplayId display, TimePoint now) { chain_.remove(display, now); }
    /// A suspended bus finishes the exchange in flight and its gap, and then closes the port.
    /// Commands wait meanwhile, and no display goes offline.
    void set_suspended(bool is_suspended);
    /// A login that must not be tried again by itself gets one more try.
    void allow_login();
    /// Lets the exchange in flight and any last save finish, but not past the deadline.
    void stop(TimePoint deadline);

    void port_opened(TimePoint now);
    void port_failed(const std::string& reason, TimePoint now);
    void port_closed(const std::string& reason, TimePoint now);
    /// The bytes to send have been handed to the port.
    void written(TimePoint now);
    void received(ByteView bytes, TimePoint now);

    Actions advance(TimePoint now);

    [[nodiscard]] bool has_stopped() const { return stopped_; }
    [[nodiscard]] bool is_suspended() const { return is_suspended_; }
    /// Whether another bus may use the line.
    [[nodiscard]] bool has_let_go() const { return has_let_go_; }
    [[nodiscard]] const PortSettings& settings() const { return settings_; }
    /// Also those that are leaving.
    [[nodiscard]] const std::list<Display>& displays() const { return chain_.displays; }
    /// It finds every display that the last `advance` has an event about.
    [[nodiscard]] const Display& display(DisplayId id) const { return chain_.at(id); }
    [[nodiscard]] bool port_is_open() const { return port_.phase() == Connector::Phase::open; }
    /// Whether the port has ever been open.
    [[nodiscard]] bool has_opened() const { return port_.has_opened(); }
    /// Why the port last failed to open; empty once it has opened.
    [[nodiscard]] const std::string& port_error() const { return port_.error(); }
    /// Whether a refused login keeps the port closed.
    [[nodiscard]] bool is_barred() const { return port_.is_barred(); }
    [[nodiscard]] bool is_locked_out(TimePoint now) const { return port_.is_locked_out(now); }
    [[nodiscard]] std::uint64_t open_failures() const { return port_.failures(); }
    /// What came in place of the last replies from this address.
    [[nodiscard]] Symptom symptom_of(Address address) const { return link_.symptom_of(address); }
    /// The likely reason why a display does not answer, and the fix, in one sentence.
    [[nodiscard]] std::string explain_silence(const DisplaySettings& display) const;
    /// The time spent on exchanges and on the gaps ahead of them.
    [[nodiscard]] Duration busy_time() const { return busy_time_; }

private:
    void follow_chain();
    void follow_login(const Link::Input& input, TimePoint now);
    void give_to_exchange(ByteView data, TimePoint now);
    void pass_on(std::span<const Notification> notifications, bool after_reply, TimePoint now);
    void port_recovered();
    void fail_port(std::string reason, bool after_opening, TimePoint now);
    void start_next(TimePoint now);
    Scheduler::Choice choose(TimePoint now);

    void send(Job job, TimePoint now);
    void finish(Outcome outcome, TimePoint now);
    void diagnose(const Job& job, Outcome& outcome, TimePoint now);
    void release_leavers(TimePoint now);
    void let_go(TimePoint now);
    void close_port();
    void wake_at(TimePoint time);
    void note(log::Level level, std::string_view text);
    /// Calls `describe` only if the log wants frames.
    void trace(auto describe) {
        if (log::enabled(log::Level::trace)) {
            note(log::Level::trace, describe());
        }
    }

    PortSettings settings_;
    Actions actions_;
    Chain chain_;
    Connector port_;
    Link link_;
    RateLimiter limiter_;
    Scheduler scheduler_;
    std::optional<Transaction> in_flight_;
    TimePoint last_write_ = long_ago;
    bool has_warned_of_telnet_ = false;

    bool is_suspended_ = false;
    bool was_suspended_ = false;  ///< Since the port was last opened.
    bool has_let_go_ = false;
    TimePoint stop_by_ = never;
    bool stopped_ = false;
    Duration busy_time_{};
};

}  // namespace d2m

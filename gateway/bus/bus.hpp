#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gateway/bus/exchange.hpp"
#include "gateway/bus/port_state.hpp"
#include "gateway/bus/scheduler.hpp"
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

    explicit Bus(BusSettings settings);
    Bus(const Bus&) = delete;
    Bus& operator=(const Bus&) = delete;
    ~Bus() = default;

    void submit(DisplayId display, const Order& order, TimePoint now);
    /// Sends one request, once, in the next slot and with the first display's protocol. It may be
    /// for any address, and changes nothing of what the bus knows. `Events::answered` has the
    /// outcome.
    void ask(Request request);
    /// Lets the exchange in flight and any last save finish, but not past the deadline.
    void stop(TimePoint deadline);

    /// The first step of a change of settings. The displays that `next` does not have alike give
    /// every command its result. Returns the events so far, in which displays have their old ids.
    Events release_all_but(std::span<const DisplaySettings> next, TimePoint now);
    /// The second step. The remaining displays keep all that they know and all that is waiting.
    void replace_displays(std::vector<DisplaySettings> next);
    /// When the line will have fallen silent, for a bus that is to take over the port.
    [[nodiscard]] TimePoint quiet_from() const { return limiter_.earliest(true); }

    void port_opened(TimePoint now);
    void port_failed(const std::string& reason, TimePoint now);
    void port_closed(const std::string& reason, TimePoint now);
    /// The bytes to send have been handed to the port.
    void written(TimePoint now);
    void received(ByteView bytes, TimePoint now);

    Actions advance(TimePoint now);

    [[nodiscard]] bool has_stopped() const { return stopped_; }
    [[nodiscard]] const BusSettings& settings() const { return settings_; }
    [[nodiscard]] std::span<const Display> displays() const { return displays_; }
    [[nodiscard]] bool port_is_open() const { return port_.phase() == PortState::Phase::open; }
    /// Whether the port has ever been open.
    [[nodiscard]] bool has_opened() const { return has_opened_; }
    /// Why the port last failed to open; empty once it has opened.
    [[nodiscard]] const std::string& port_error() const { return port_.error(); }
    /// Whether a refused login keeps the port closed.
    [[nodiscard]] bool is_locked_out(TimePoint now) const { return port_.is_locked_out(now); }
    [[nodiscard]] std::uint64_t open_failures() const { return port_.failures(); }
    /// What came in place of the last replies from this address.
    [[nodiscard]] Symptom symptom_of(Address address) const { return link_.symptom_of(address); }
    /// The likely reason why a display does not answer, and the fix, in one sentence.
    [[nodiscard]] std::string explain_silence(const DisplaySettings& display) const;
    /// The time spent on exchanges and on the gaps ahead of them.
    [[nodiscard]] Duration busy_time() const { return busy_time_; }

private:
    struct InFlight {
        Job job;
        std::vector<Job> shares;  ///< Of a broadcast: each display's part in it.
        Exchange exchange;
        Bytes heard;  ///< Kept only for the trace, and for a question.
    };

    void follow_login(const Link::Input& input, TimePoint now);
    void give_to_exchange(ByteView data, TimePoint now);
    void pass_on(std::span<const Notification> notifications, bool after_reply, TimePoint now);
    void port_recovered();
    void fail_port(const std::string& reason, bool after_opening, TimePoint now);
    void start_next(TimePoint now);
    Scheduler::Choice choose(TimePoint now);
    [[nodiscard]] std::vector<Job> broadcast_shares(const Job& job) const;
    void send(Job job, TimePoint now);
    void finish(Outcome outcome, TimePoint now);
    void diagnose(const Job& job, Outcome& outcome, TimePoint now);
    void wind_down(TimePoint now);
    void wake_at(TimePoint time);
    void note(log::Level level, std::string_view text);

    BusSettings settings_;
    Actions actions_;
    std::vector<Display> displays_;
    PortState port_;
    Link link_;
    RateLimiter limiter_;
    Scheduler scheduler_;
    std::optional<InFlight> in_flight_;
    std::optional<Request> question_;
    TimePoint last_write_ = long_ago;
    bool must_reopen_ = false;  ///< Even though no display has work.
    bool has_opened_ = false;
    bool has_warned_of_telnet_ = false;

    TimePoint stop_by_ = never;
    bool stopped_ = false;
    Duration busy_time_{};
};

}  // namespace d2m

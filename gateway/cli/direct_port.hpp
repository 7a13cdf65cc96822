#pragma once

#include <functional>

#include "gateway/ports/port_driver.hpp"

namespace d2m {

/// A bus on a port for the length of one subcommand. The same bus as the gateway's keeps the same
/// gaps. Each wait runs the event loop, and ends early on Ctrl-C.
class DirectPort {
public:
    DirectPort(EventLoop& loop, PortConfig config);
    DirectPort(const DirectPort&) = delete;
    DirectPort& operator=(const DirectPort&) = delete;
    ~DirectPort();

    /// Reads these attributes, or all if there are none, and shows its progress.
    void read(std::span<const AttributeId> attributes);
    /// Calls back once for each assignment.
    void write(const Command& command, const std::function<void(const Result&)>& on_result);
    /// Lets the display save what was written, if it needs that. Nothing can follow it.
    void finish();
    void pause(Duration duration);
    Answered ask(Request request);

    [[nodiscard]] bool was_interrupted() const { return interrupted_; }
    [[nodiscard]] const Bus& bus() const { return bus_; }
    [[nodiscard]] const Display& display() const { return bus().displays().front(); }
    /// What came in place of the replies from this address. It first listens for a few seconds, as
    /// a slow display looks like a dead one until its reply arrives.
    Symptom symptom_of(Address address);
    /// Why nothing came back, which may be Ctrl-C, and what to do about it.
    std::string explain_silence();

private:
    /// Runs `start`, and then the loop until `handle` returns true for the events of a turn.
    void wait(const std::function<void()>& start, std::function<bool(const Events&)> handle);

    EventLoop* loop_;
    Bus bus_;
    PortDriver driver_;
    std::function<bool(const Events&)> handle_;
    TimePoint first_request_ = never;
    bool interrupted_ = false;
};

}  // namespace d2m

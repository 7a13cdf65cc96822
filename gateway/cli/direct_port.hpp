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

    /// Reads these attributes, or all if there are none. `on_progress` is told how many reads
    /// remain.
    void read(std::span<const AttributeId> attributes,
              const std::function<void(std::size_t)>& on_progress);
    /// Calls back once for each assignment, and then lets the display save them if it needs that.
    void write(const Command& command, const std::function<void(const Result&)>& on_result);
    Answered ask(Request request);

    [[nodiscard]] bool was_interrupted() const { return interrupted_; }
    [[nodiscard]] const Bus& bus() const { return driver_.bus(); }
    [[nodiscard]] const Display& display() const { return bus().displays().front(); }
    /// Why nothing came back: the port's error if it has one, or else what to check.
    [[nodiscard]] std::string explain_silence() const;

private:
    /// Runs `start`, and then the loop until `handle` returns true for the events of a turn.
    void wait(const std::function<void()>& start, std::function<bool(const Events&)> handle);

    EventLoop* loop_;
    PortDriver driver_;
    std::function<bool(const Events&)> handle_;
    bool interrupted_ = false;
};

/// The lines of a checklist for a model that stays silent on a port.
std::string things_to_check(const Model& model, const BusSettings& bus);

}  // namespace d2m

#pragma once

#include <deque>

#include "gateway/config/config.hpp"
#include "gateway/simulator/simulator_port.hpp"

namespace d2m {

/// The demo's simulated displays, whose temperatures wander so that there is something to watch.
class Showroom {
public:
    explicit Showroom(EventLoop& loop) : loop_(&loop), timer_(loop, [this] { wander(); }) {}

    /// Starts the displays, and returns a configuration for them and this broker on loopback.
    std::expected<Config, std::string> open(int broker_port);

private:
    void wander();

    EventLoop* loop_;
    std::deque<SimulatorPort> ports_;
    Timer timer_;
    std::size_t step_ = 0;
};

}  // namespace d2m

#pragma once

#include <deque>

#include "gateway/config/config.hpp"
#include "gateway/simulator/simulator_port.hpp"

namespace d2m {

/// The demo's simulated displays, whose temperatures wander so that there is something to watch.
class Showroom {
public:
    explicit Showroom(EventLoop& loop) : loop_(&loop), timer_(loop, [this] { wander(); }) {}

    /// Starts the displays, and returns the text of a configuration for them and this broker on
    /// loopback. One more display is left for a scan to find. Its port is a link in the folder.
    std::expected<std::string, std::string> open(int broker_port,
                                                 const std::filesystem::path& folder);

private:
    void wander();

    EventLoop* loop_;
    std::deque<SimulatorPort> ports_;
    Timer timer_;
    std::size_t step_ = 0;
};

}  // namespace d2m

#pragma once

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// Ends the process with status 1 if the event loop stands still for a minute, so that whatever has
/// started it can start it again. Unlike systemd, Docker does nothing about a process that hangs.
class Watchdog {
public:
    /// Starts with the loop.
    explicit Watchdog(EventLoop& loop);

private:
    void beat();

    Timer timer_;
};

}  // namespace d2m

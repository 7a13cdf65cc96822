#pragma once

#include "gateway/bus/display_state.hpp"

namespace d2m {

/// Wakes a display that does not answer a power on. Each such command starts one warm-up, with a
/// magic packet for about each try within it.
class Waker {
public:
    /// Call it whenever time has passed while this power on is waiting.
    void wake_if_asleep(DisplayState& state, Ticket power_on, TimePoint now);
    [[nodiscard]] TimePoint last_packet() const { return last_packet_; }

private:
    Ticket woken_for_ = 0;
    TimePoint last_packet_ = long_ago;
};

}  // namespace d2m

#pragma once

#include "support/time.hpp"

namespace d2m {

/// Where a display is between standby and normal operation, as far as the gateway can tell. The
/// transitions are in one table in power_state.cpp.
///
/// The states from `waking` to `warming` make up the *warm-up*. In it, silence does not count
/// towards `offline`, and writes that fail are tried again.
class PowerState {
public:
    enum class State : std::uint8_t {
        unknown,
        off,
        waking,        ///< It has been sent Wake-on-LAN or power on, and has not answered.
        switching_on,  ///< It has acknowledged power on, but does not report it yet.
        booting,       ///< It reports that it is on, but has answered nothing else.
        warming,       ///< It answers normally, but may still turn down writes.
        on,
        switching_off,  ///< It has acknowledged power off, but does not report it yet.
    };
    enum class Event : std::uint8_t {
        woken,
        told_on,
        told_off,
        seen_on,
        seen_off,
        served,  ///< It has carried out a request for something other than its power.
        warm_up_over,
    };

    enum class Phase : std::uint8_t { starting, warming, steady };

    /// `warm_up` is how long a warm-up lasts that this event begins.
    void take(Event event, Duration warm_up, TimePoint now);

    [[nodiscard]] State state() const { return state_; }
    [[nodiscard]] bool is_off() const {
        return state_ == State::off || state_ == State::switching_off;
    }
    /// The part of the warm-up in which the display is not expected to do anything useful.
    [[nodiscard]] bool is_starting() const {
        return state_ >= State::waking && state_ <= State::booting;
    }
    [[nodiscard]] bool is_in_warm_up() const { return is_starting() || state_ == State::warming; }
    [[nodiscard]] Phase phase() const {
        if (is_starting()) {
            return Phase::starting;
        }
        return is_in_warm_up() ? Phase::warming : Phase::steady;
    }
    /// A display whose power cannot be read counts as running.
    [[nodiscard]] bool is_running() const { return !is_off() && !is_starting(); }
    [[nodiscard]] bool is_known_to_run() const { return is_running() && state_ != State::unknown; }
    /// When `warm_up_over` is due.
    [[nodiscard]] TimePoint warm_up_ends() const { return is_in_warm_up() ? warm_up_ends_ : never; }

private:
    State state_ = State::unknown;
    TimePoint warm_up_ends_ = never;
};

}  // namespace d2m

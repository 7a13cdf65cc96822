#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gateway/bus/bus.hpp"
#include "gateway/simulator/simulated_line.hpp"

namespace d2m::test {

/// The production bus joined to a simulated line, in the place of the port driver and the port.
/// A gap that the simulator finds broken throws.
class VirtualPort {
public:
    VirtualPort(BusSettings settings, std::vector<SimulatedDisplay> displays);

    /// Does all that is due. Call it at `next_event`, and after touching the bus.
    void turn(TimePoint now);
    [[nodiscard]] TimePoint next_event() const { return std::min(wake_at_, line.next_pause_at()); }
    void hang_up(TimePoint now);

    Bus bus;
    SimulatedLine line;
    bool can_open = true;
    bool is_half_open = false;     ///< Until it is opened again, nothing gets through.
    std::vector<TimePoint> opens;  ///< Each attempt.
    std::function<void(const Events&)> on_events;

private:
    bool is_open_ = false;
    TimePoint wake_at_ = long_ago;
};

/// A simulated display for each configured one.
std::vector<SimulatedDisplay> displays_for(const BusSettings& settings);

}  // namespace d2m::test

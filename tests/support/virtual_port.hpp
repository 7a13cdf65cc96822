#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gateway/bus/bus.hpp"
#include "gateway/simulator/simulated_line.hpp"
#include "tests/support/virtual_server.hpp"

namespace d2m::test {

/// The production bus joined to a simulated line, in the place of the port driver and the port.
/// A gap that the simulator finds broken throws.
class VirtualPort {
public:
    VirtualPort(const BusSettings& settings, std::vector<SimulatedDisplay> displays);
    VirtualPort(BusSettings settings, SimulatedLine simulated);
    /// For a bus that outlives it.
    VirtualPort(Bus& driven, SimulatedLine simulated);

    /// Does all that is due. Call it at `next_event`, and after touching the bus.
    void turn(TimePoint now);
    [[nodiscard]] TimePoint next_event() const {
        return std::min({wake_at_, closes_at_, line.next_pause_at(), line.next_change_at()});
    }
    void hang_up(TimePoint now);

    std::unique_ptr<Bus> own_bus;
    Bus& bus;
    SimulatedLine line;
    bool can_open = true;
    bool is_half_open = false;  ///< Until it is opened again, nothing gets through.
    /// If set, the port ignores whatever follows a connection's first reply, and closes this long
    /// after it.
    std::optional<Duration> closes_after_reply;
    Bytes greeting;                 ///< What the other end says when the port opens,
    bool hangs_up_at_once = false;  ///< and whether it then closes it.
    DisplayAccess account;          ///< What the display's own LAN port demands.
    std::vector<TimePoint> opens;   ///< Each attempt.
    std::function<void(const Events&)> on_events;

private:
    VirtualPort(std::unique_ptr<Bus> owned, SimulatedLine simulated);
    /// Whether a reply that is still owed ends with its connection.
    [[nodiscard]] bool answers_per_connection() const;
    void open(TimePoint now);
    void deliver(ByteView bytes, TimePoint now);
    void close(TimePoint now);
    void pass_on(Bytes request, TimePoint now);

    VirtualServer server_{PortKind::serial};
    std::unique_ptr<LoginHost> host_;
    std::string host_says_;
    bool is_open_ = false;
    bool has_request_ = false;
    TimePoint closes_at_ = never;
    TimePoint wake_at_ = long_ago;
};

/// A simulated display for each configured one.
std::vector<SimulatedDisplay> displays_for(const BusSettings& settings);

}  // namespace d2m::test

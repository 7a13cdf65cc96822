#pragma once

#include <functional>
#include <string>
#include <vector>

#include "gateway/bus/bus.hpp"
#include "gateway/simulator/simulated_line.hpp"
#include "tests/support/virtual_server.hpp"

namespace d2m::test {

/// A simulated line and the production buses that lead to it, in the place of the port driver and
/// the port. It throws if the simulator finds a gap broken, or if two buses use the line at once.
class VirtualPort {
public:
    /// With a bus of its own for these settings.
    VirtualPort(const BusSettings& settings, std::vector<SimulatedDisplay> displays);
    /// With a simulated display for each of these, and no bus yet.
    explicit VirtualPort(const BusSettings& settings);

    void attach(Bus& added);
    void detach(const Bus* gone) { std::erase(buses_, gone); }
    /// The one that was attached last.
    [[nodiscard]] Bus& bus() const { return *buses_.back(); }

    /// Does all that is due. Call it at `next_event`, and after touching the bus.
    void turn(TimePoint now);
    [[nodiscard]] TimePoint next_event() const {
        return std::min({wake_at_, closes_at_, line.next_pause_at(), line.next_change_at()});
    }
    void hang_up(TimePoint now);
    void hang_up_at(TimePoint time) { closes_at_ = std::min(closes_at_, time); }
    /// For a gateway that has gone without a word.
    void abandon();

    BusSettings wiring;  ///< What the line was built for.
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
    std::function<void(const Bus&, const Events&)> on_events;
    std::function<void()> on_sent;

private:
    /// Returns whether the bus has more to do at once.
    bool advance(Bus& bus, TimePoint now);
    /// Whether a reply that is still owed ends with its connection.
    [[nodiscard]] bool answers_per_connection() const;
    void open(Bus& bus, TimePoint now);
    void deliver(ByteView bytes, TimePoint now);
    void close(TimePoint now);
    void pass_on(Bytes request, TimePoint now);

    std::unique_ptr<Bus> own_bus_;
    std::vector<Bus*> buses_;
    Bus* user_ = nullptr;  ///< The bus that has the port open.
    VirtualServer server_{PortKind::serial};
    std::unique_ptr<LoginHost> host_;
    std::string host_says_;
    bool has_request_ = false;
    TimePoint closes_at_ = never;
    TimePoint wake_at_ = long_ago;
};

/// A simulated display for each configured one.
std::vector<SimulatedDisplay> displays_for(const BusSettings& settings);

}  // namespace d2m::test

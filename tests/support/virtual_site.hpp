#pragma once

#include "gateway/site/site.hpp"
#include "tests/support/virtual_broker.hpp"
#include "tests/support/virtual_disk.hpp"
#include "tests/support/virtual_ports.hpp"

namespace d2m::test {

/// The production `Site` in virtual time, between a virtual broker and simulated displays. A gap
/// that the simulator finds broken throws.
class VirtualSite {
public:
    /// `time` is what the wall clock shows at the start, in the configuration's zone.
    explicit VirtualSite(Config site_config, const std::string& time = "2027-01-04T12:00");

    void run_for(Duration duration);
    void run_until(const std::string& time);
    void step_clock_to(const std::string& time);
    [[nodiscard]] WallTime time() const { return clock.time_at(now); }
    /// A line keeps the simulated displays that it had when a configuration first named it.
    void reload(Config next);

    /// Ends the gateway at once, and starts it after the outage. Its clock then shows so much less
    /// than it should. The displays keep their power.
    void cut_power(Duration outage, Duration clock_lag = 0s, bool keeps_batch = false);
    /// The same, but it stops in order.
    void restart(Duration outage);

    /// `topic` is relative to the gateway's.
    void publish(std::string_view topic, std::string payload);
    /// Empty if there is none.
    [[nodiscard]] std::string retained(std::string_view topic) const;
    VirtualPort& port(std::size_t index) {
        return *std::next(ports.begin(), static_cast<std::ptrdiff_t>(index));
    }
    SimulatedDisplay& display(std::string_view key);

    Config config;
    TimePoint now;
    WallClock clock;
    std::optional<Site> site;
    VirtualDisk disk;  ///< It is used if the configuration has a `state_dir`.
    VirtualPorts ports;
    VirtualBroker broker;
    VirtualPorts::Report on_events;
    /// Before a reload, a step of the clock or a power cut; and just before the start after one.
    std::function<void()> on_upheaval = [] {};
    std::function<void()> on_restart = [] {};
    std::function<void(const Message&)> on_delivered;  ///< To the gateway.

private:
    void report(const Port& port, const Events& events);
    void wire_ports();
    void turn_disk();

    int runs_ = 0;
};

}  // namespace d2m::test

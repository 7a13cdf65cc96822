#pragma once

#include <deque>

#include "tests/support/virtual_broker.hpp"
#include "tests/support/virtual_port.hpp"

namespace d2m::test {

/// A whole gateway in virtual time: the production bridge and buses, between a virtual broker and
/// simulated displays. A gap that the simulator finds broken throws.
class VirtualSite {
public:
    explicit VirtualSite(Config site_config);

    void run_for(Duration duration);
    /// `topic` is relative to the gateway's.
    void publish(std::string_view topic, std::string payload);
    /// Empty if there is none.
    [[nodiscard]] std::string retained(std::string_view topic) const;

    Config config;
    TimePoint now;
    std::deque<VirtualPort> ports;
    Bridge bridge;
    VirtualBroker broker;
    std::function<void(std::size_t port, const Events&)> on_events;
    std::function<void(const Message&)> on_delivered;  ///< To the gateway.

private:
    std::vector<const Bus*> make_ports();
};

}  // namespace d2m::test

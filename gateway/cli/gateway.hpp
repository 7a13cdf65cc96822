#pragma once

#include <deque>
#include <functional>

#include "gateway/bridge/bridge.hpp"
#include "gateway/mqtt/mqtt_client.hpp"
#include "gateway/ports/port_driver.hpp"

namespace d2m {

/// The ports, the bridge and the MQTT client, wired together on one event loop.
class Gateway {
public:
    Gateway(EventLoop& loop, Config config);

    /// Finishes what is on the wire, gives every command its result and says `offline`, then calls
    /// back. That takes less than two seconds whatever the displays and the broker do.
    void stop(std::function<void()> on_stopped);
    /// Nothing while it is connected to the broker.
    [[nodiscard]] std::optional<std::string> why_offline() const;

private:
    enum class Phase : std::uint8_t { running, stopping_ports, stopping_bridge, closing };

    std::vector<const Bus*> start_ports(EventLoop& loop, std::vector<PortConfig> ports);
    BrokerHandlers broker_handlers();
    void turn();

    EventLoop* loop_;
    std::deque<PortDriver> ports_;
    Bridge bridge_;
    MqttClient client_;
    Timer timer_;
    Timer give_up_;
    std::string why_offline_ = "it is still connecting to the broker";
    TimePoint alert_until_ = long_ago;
    Phase phase_ = Phase::running;
    std::size_t stopped_ports_ = 0;
    std::function<void()> on_stopped_;
};

}  // namespace d2m

#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "gateway/loop/event_loop.hpp"
#include "gateway/mqtt/mqtt_config.hpp"
#include "gateway/mqtt/packet.hpp"

namespace d2m {

/// Paho, as a machine that turns requests into packets and packets into answers, for one
/// connection.
///
/// Paho insists on a socket of its own, and its own TLS and WebSocket code stalls on packed frames,
/// cannot verify an IPv6 address and reports no causes. So its socket leads to a loopback port of
/// this process, which accepts nobody else. Paho's threads only post to the event loop, and every
/// handler runs there.
class PahoClient {
public:
    struct Handlers {
        std::function<void(const std::vector<Packet>&)> emitted;  ///< For the broker.
        std::function<void()> connected;
        std::function<void(const Message&)> received;
        /// Not for a message at QoS 0. `error` is empty if the broker agreed.
        std::function<void(RequestId, const std::string& error)> completed;
        std::function<void(const std::string& reason)> failed;
    };

    /// It emits CONNECT by itself.
    PahoClient(EventLoop& loop, const MqttConfig& config, const std::optional<Message>& last_will,
               Handlers handlers);
    PahoClient(const PahoClient&) = delete;
    PahoClient& operator=(const PahoClient&) = delete;
    /// Call `close` some time before, so that Paho's threads have let go of the connection.
    ~PahoClient();

    /// Each request that is taken is emitted as one packet, in order.
    std::expected<void, std::string> send(const BrokerRequest& request);
    void feed(const std::vector<Packet>& packets);
    /// Whether so many messages are on their way to `received` that no more should be fed.
    [[nodiscard]] bool is_full() const;
    /// No handler is called after this, not even for what has been fed already.
    void close();

private:
    class State;
    std::shared_ptr<State> state_;
};

}  // namespace d2m

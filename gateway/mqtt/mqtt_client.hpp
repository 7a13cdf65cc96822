#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "gateway/loop/event_loop.hpp"
#include "gateway/mqtt/message.hpp"
#include "gateway/mqtt/mqtt_config.hpp"

namespace d2m {

/// A connection to the broker that keeps coming back, on Paho. It buffers nothing across an outage.
/// Paho's threads only post to the event loop, so every handler runs there.
class MqttClient {
public:
    struct Handlers {
        std::function<void()> connected;
        /// Also after each attempt that failed.
        std::function<void(const std::string& reason)> disconnected;
        std::function<void(const Message&)> received;
        /// `error` is empty if the broker agreed. Not called for what a lost connection cut short.
        std::function<void(RequestId, const std::string& error)> completed;
    };

    MqttClient(EventLoop& loop, const MqttConfig& config, const std::optional<Message>& last_will,
               Handlers handlers);
    MqttClient(const MqttClient&) = delete;
    MqttClient& operator=(const MqttClient&) = delete;
    /// Waits for Paho's threads, which can take a second.
    ~MqttClient();

    void send(const BrokerRequest& request);
    /// Says goodbye, so that the broker drops the last will, and does not come back.
    void close(std::function<void()> on_closed);

private:
    class State;
    std::shared_ptr<State> state_;
};

}  // namespace d2m

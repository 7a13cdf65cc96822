#pragma once

#include <memory>

#include "gateway/mqtt/connection.hpp"

namespace d2m {

/// A connection to the broker that keeps coming back, and logs each cause of failure once. It
/// carries nothing over from one connection to the next.
class MqttClient {
public:
    /// `handlers.ended` is also called when an attempt to connect has failed.
    MqttClient(EventLoop& loop, MqttConfig config, std::optional<Message> last_will,
               BrokerHandlers handlers);
    MqttClient(const MqttClient&) = delete;
    MqttClient& operator=(const MqttClient&) = delete;
    ~MqttClient() = default;

    /// Dropped while there is no connection.
    void send(BrokerRequest request);
    /// Whether to send another request now, for a caller that does not pace them itself.
    [[nodiscard]] bool has_room() const;
    /// Whether the broker has answered every request.
    [[nodiscard]] bool is_idle() const;
    /// Says goodbye, so that the broker drops the last will, and does not come back. If the client
    /// is only destroyed, the broker publishes the last will.
    void close();

private:
    void attempt();
    void connected(BrokerLimits limits);
    void attempt_failed(const Ending& ending);
    void lost(const Ending& ending);
    void retry();

    EventLoop* loop_;
    MqttConfig config_;
    std::optional<Message> last_will_;
    BrokerHandlers handlers_;
    TlsLoader tls_;
    Timer retry_timer_;
    Duration retry_delay_;

    std::optional<Url> fallback_proxy_;
    /// Set while the fallback proxy is in use: why a direct connection did not work.
    std::optional<std::string> direct_failure_;

    DeliveryLadder ladder_;  ///< For the last will, which some brokers hang up on.
    Delivery logged_delivery_;

    TimePoint connected_at_ = never;
    std::size_t most_in_flight_ = 0;
    int short_connections_ = 0;
    int unprovoked_drops_ = 0;
    std::string last_failure_;
    std::string last_loss_;
    std::unique_ptr<Connection> connection_;
};

}  // namespace d2m

#pragma once

#include "gateway/mqtt/channel.hpp"
#include "gateway/mqtt/paho_client.hpp"
#include "gateway/mqtt/pulse.hpp"

namespace d2m {

/// What a connection tells its user. Every call comes from the event loop.
struct BrokerHandlers {
    std::function<void(const BrokerLimits&)> connected;
    /// Nothing that the connection has received or has been asked is reported after this.
    std::function<void(const Ending&)> ended;
    std::function<void(const Message&)> received;
    /// `error` is empty if the broker has taken the request.
    std::function<void(RequestId, const std::string& error)> completed;
};

/// One attempt to connect to the broker, and the connection that comes of it. It passes packets
/// between the channel and Paho, and sees every way in which the connection can end.
class Connection {
public:
    /// The configuration must outlive it. No handler may destroy it.
    Connection(EventLoop& loop, const MqttConfig& config, const Route& route,
               std::optional<Message> last_will, BrokerHandlers handlers);

    /// Holds the request to the broker's limits: it lowers the QoS, drops the retain flag, and
    /// refuses a message that is too large.
    void send(BrokerRequest request);
    [[nodiscard]] std::size_t unanswered() const { return pulse_ ? pulse_->unanswered() : 0; }
    /// Says goodbye, so that the broker drops the last will. No handler is called after this.
    void close();
    /// The same without the goodbye, so that the broker publishes the last will.
    void hang_up();

private:
    void log_in();
    void from_broker(std::string_view bytes);
    bool take_packet(const Packet& packet);
    void take_connack(const Packet& packet);
    void to_broker(const std::vector<Packet>& packets);
    void complete(RequestId id, const std::string& error);
    void check_at(TimePoint time);
    void check_pulse();
    void channel_ended(Ending ending);
    void end(const Ending& ending);
    void finish();
    void shut();

    EventLoop* loop_;
    const MqttConfig* config_;
    std::optional<Message> last_will_;
    BrokerHandlers handlers_;
    BrokerLimits limits_;
    PacketReader reader_;
    std::optional<Pulse> pulse_;      ///< From the broker's CONNACK on.
    std::deque<RequestId> at_qos_0_;  ///< Given to Paho, and not emitted yet.
    std::vector<std::pair<RequestId, std::string>> refused_;  ///< To be reported from the loop.
    bool has_heard_ = false;
    int answers_in_paho_ = 0;
    std::optional<Ending> ending_;
    TimePoint check_at_ = never;
    Timer timer_;
    Channel channel_;
    std::optional<PahoClient> paho_;
};

}  // namespace d2m

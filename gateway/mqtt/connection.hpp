#pragma once

#include "gateway/mqtt/channel.hpp"
#include "gateway/mqtt/keep_alive.hpp"
#include "gateway/mqtt/paho/codec.hpp"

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

/// One attempt to connect to the broker, and the connection that comes of it. It logs in, passes
/// packets between the channel and the codec, and sees every way in which the connection can end.
class Connection {
public:
    /// The configuration must outlive it. No handler may destroy it.
    Connection(EventLoop& loop, const MqttConfig& config, const Route& route,
               std::optional<Message> last_will, BrokerHandlers handlers);

    /// Holds the request to the broker's limits: it lowers the QoS, drops the retain flag, and
    /// refuses a message that is too large.
    void send(BrokerRequest request);
    [[nodiscard]] std::size_t unanswered() const {
        return keep_alive_ ? keep_alive_->unanswered() : 0;
    }
    /// Says goodbye, so that the broker drops the last will. No handler is called after this.
    void close();

private:
    enum class Phase : std::uint8_t {
        opening,     ///< The channel is on its way to the broker.
        logging_in,  ///< CONNECT has gone out.
        open,
        ending,  ///< The channel is closed, and the codec reports the last answers.
        closed,
    };

    void log_in();
    void from_broker(std::string_view bytes);
    void take_connack(const Packet& packet);
    bool take_packet(const Packet& packet);
    void to_broker(std::string_view bytes, const std::vector<RequestId>& at_qos_0);
    void complete(RequestId id, const std::string& error);
    void time_is_up();
    void keep_alive();
    void end(const Ending& ending);
    void hang_up();

    EventLoop* loop_;
    const MqttConfig* config_;
    std::optional<Message> last_will_;
    BrokerHandlers handlers_;
    BrokerLimits limits_;
    PacketReader reader_;
    Phase phase_ = Phase::opening;
    bool has_heard_ = false;
    std::optional<KeepAlive> keep_alive_;  ///< From the broker's CONNACK on, like the codec.
    std::vector<RequestId> too_large_;     ///< To be reported from the loop.
    Ending ending_;
    TimePoint last_answers_until_ = long_ago;
    Timer timer_;
    Channel channel_;
    std::optional<Codec> codec_;
};

}  // namespace d2m

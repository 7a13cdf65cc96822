#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>

#include "gateway/bridge/bridge.hpp"

namespace d2m::test {

/// A broker in virtual time, in the place of Mosquitto and of the MQTT client. A bridge that goes
/// past a limit that the broker has announced makes it throw.
class VirtualBroker {
public:
    /// How the broker is set up. A change of `limits` needs a new connection.
    struct Settings {
        BrokerLimits limits;
        /// As with MQTT 5. Otherwise it hangs up on whatever is past its limits.
        bool announces_limits = true;
        /// It hangs up on a message or a subscription that starts with this, if it is not empty.
        std::string forbidden;
        /// It delivers a message once for each filter that matches.
        bool doubles = true;
        /// With this many packets on their way to the gateway, it drops any more, as Mosquitto
        /// does.
        std::size_t queue_size = BrokerLimits::no_limit;
        Duration round_trip = 1ms;
    };

    explicit VirtualBroker(Bridge& bridge) : bridge_(&bridge) {}

    /// Does all that is due. Call it at `next_event`, and after touching the bridge.
    void turn(TimePoint now);
    [[nodiscard]] TimePoint next_event() const;

    /// From another client.
    void publish(const Message& message, TimePoint now);
    /// How many of the gateway's subscriptions match a topic.
    [[nodiscard]] std::ptrdiff_t delivers(std::string_view topic) const;
    /// How many packets are on their way to the gateway.
    [[nodiscard]] std::size_t queued() const { return downward_.size(); }
    /// Cuts the connection, with all that was on its way, for a while.
    void fail_until(TimePoint time, bool forgets, TimePoint now);
    /// Sends MQTT 5's DISCONNECT behind what is on its way.
    void disconnect(const Ending& ending, TimePoint now);

    Settings settings;
    Duration retained_interval{};  ///< What the gateway's client is configured with.
    TimePoint frozen_until = long_ago;
    std::map<std::string, std::string> retained;
    int connections = 0;
    std::size_t dropped = 0;
    bool has_ever_forbidden = false;  ///< Whether it has hung up on something forbidden.
    std::function<void(const Message&)> on_sent;  ///< By the gateway, whether or not it arrives.
    std::function<void(const Message&)> on_published;  ///< By the gateway.
    std::function<void(const Message&)> on_delivered;  ///< To the gateway.
    /// A result whose acknowledgement was lost, so that the gateway will send it again.
    std::function<void(const Message&)> on_unacknowledged;

private:
    using Downward = std::variant<Message, RequestId, Ending>;

    void connect(TimePoint now);
    void serve(const BrokerRequest& request, TimePoint now);
    [[nodiscard]] bool takes(const BrokerRequest::What& what) const;
    void subscribe(const std::string& filter, TimePoint now);
    void send(Downward packet, TimePoint now);
    void arrive(const Downward& packet, TimePoint now);
    void close(TimePoint now);
    void end(const Ending& ending, TimePoint now);

    Bridge* bridge_;
    bool is_open_ = false;  ///< At the broker's end.
    TimePoint connect_at_ = long_ago;
    TimePoint give_up_at_ = never;  ///< When the client tires of waiting for a lost answer.
    std::set<std::string, std::less<>> plain_filters_;
    std::set<std::string> wild_filters_;
    std::deque<std::pair<TimePoint, BrokerRequest>> upward_;
    std::deque<std::pair<TimePoint, Downward>> downward_;
    std::map<RequestId, Message> unacknowledged_results_;
    std::size_t in_flight_ = 0;
};

}  // namespace d2m::test

#pragma once

#include <deque>
#include <functional>
#include <map>
#include <set>

#include "gateway/bridge/bridge.hpp"

namespace d2m::test {

/// A broker in virtual time, in the place of Mosquitto and of the MQTT client.
class VirtualBroker {
public:
    explicit VirtualBroker(Bridge& bridge) : bridge_(&bridge) {}

    /// Does all that is due. Call it at `next_event`, and after touching the bridge.
    void turn(TimePoint now);
    [[nodiscard]] TimePoint next_event() const;

    /// From another client.
    void publish(const Message& message);
    /// How many of the gateway's subscriptions match a topic.
    [[nodiscard]] std::ptrdiff_t delivers(std::string_view topic) const;
    /// Drops the connection, and all that was on its way, for a while.
    void fail_until(TimePoint time, bool forgets);

    Duration latency = 1ms;
    TimePoint frozen_until = long_ago;
    std::map<std::string, std::string> retained;
    std::function<void(const Message&)> on_published;  ///< By the gateway.
    std::function<void(const Message&)> on_delivered;  ///< To the gateway.

private:
    void serve(const BrokerRequest& request, TimePoint now);

    Bridge* bridge_;
    TimePoint connect_at_ = long_ago;
    std::set<std::string> filters_;
    std::deque<std::pair<TimePoint, BrokerRequest>> requests_;
};

}  // namespace d2m::test

#pragma once

#include <deque>
#include <vector>

#include "gateway/cli/commands.hpp"
#include "gateway/config/config.hpp"
#include "gateway/mqtt/mqtt_client.hpp"

namespace d2m {

/// A connection to the broker for the length of one subcommand, beside any gateway's own. Each call
/// runs the event loop, and ends the process if the broker refuses, goes away or stops answering.
class BrokerVisit {
public:
    BrokerVisit(const MqttConfig& config, std::string_view purpose);

    [[nodiscard]] const BrokerLimits& limits() const { return *limits_; }
    /// Returns when the broker has confirmed them all.
    void send(const std::vector<BrokerRequest::What>& requests);
    /// The next message, or nothing if none comes within this time.
    std::optional<Message> receive(Duration patience);
    /// What the broker has retained on `bridge/availability`.
    std::optional<std::string> gateway_availability(const Config& config);
    /// Says goodbye and ends the process.
    [[noreturn]] void leave(Exit status);

private:
    void keep(const Message& message);
    bool wait(const std::function<bool()>& is_over, Duration patience);
    void demand(const std::function<bool()>& is_over);

    EventLoop loop_;
    std::deque<Message> messages_;
    std::string failure_;
    std::optional<BrokerLimits> limits_;
    RequestId last_id_ = 0;
    MqttClient client_;
};

}  // namespace d2m

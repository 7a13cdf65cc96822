#pragma once

#include <deque>
#include <set>
#include <vector>

#include "gateway/config/config.hpp"
#include "gateway/mqtt/mqtt_client.hpp"

namespace d2m {

/// A connection to the broker for the length of one subcommand, beside any gateway's own. Each call
/// runs the event loop, and throws if the broker refuses, goes away or stops answering.
class BrokerVisit {
public:
    BrokerVisit(const MqttConfig& config, std::string_view purpose);

    BrokerVisit(const BrokerVisit&) = delete;
    BrokerVisit& operator=(const BrokerVisit&) = delete;
    ~BrokerVisit() { client_.close(); }

    [[nodiscard]] const BrokerLimits& limits() const { return *limits_; }
    /// What the broker has retained on `bridge/availability`.
    std::optional<std::string> gateway_availability(const Config& config);
    /// Removes a gateway's retained topics and discovery documents, and returns how many there
    /// were.
    std::size_t purge(const Config& config);

private:
    using Filter = std::function<bool(const std::string& topic)>;

    std::set<std::string> list_retained(const std::string& filter, const Filter& is_wanted);
    std::size_t clear_retained(const std::string& filter, const Filter& is_wanted);
    void send(const std::vector<BrokerRequest::What>& requests);
    std::optional<Message> receive(Duration patience);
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

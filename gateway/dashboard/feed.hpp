#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "gateway/dashboard/fleet.hpp"
#include "gateway/mqtt/mqtt_client.hpp"
#include "support/log.hpp"

namespace d2m {

/// Keeps a fleet up to date from the broker, on the event loop, and shares it with the web server's
/// threads.
class Feed {
public:
    Feed(EventLoop& loop, const MqttConfig& config);

    /// Calls `look` with the fleet held still, and returns what it returns.
    template <typename Look>
    auto read(Look look) const {
        const std::scoped_lock lock{mutex_};
        return look(fleet_);
    }
    /// False if the fleet is still at this revision after that time.
    bool wait_for_change(Revision seen, Duration patience) const;

    /// Takes all of the messages, or returns false if too many are waiting. Topics are relative to
    /// the prefix. What has not gone out when the connection ends never goes out later.
    [[nodiscard]] bool publish(std::vector<Message> messages);

private:
    void connected(const BrokerLimits& limits);
    void ended(const Ending& ending);
    void received(const Message& message);
    void fetch_missing();
    void check_health();
    BrokerRequest::What take_next();
    void send_more();
    template <typename Change>
    void change(Change make);

    EventLoop* loop_;
    std::string prefix_;
    mutable std::mutex mutex_;
    mutable std::condition_variable changed_;
    Fleet fleet_;
    std::deque<BrokerRequest::What> to_send_;
    std::atomic<std::size_t> waiting_bytes_ = 0;  ///< Of the messages taken but not yet sent.
    RequestId last_id_ = 0;
    bool was_waiting_ = false;            ///< For an answer from the broker.
    int objections_ = 0;                  ///< Connections in a row that ended while it was.
    std::map<std::string, int> fetches_;  ///< By filter, on this connection.
    log::Once once_;
    Timer fetch_timer_;
    Timer health_timer_;
    MqttClient client_;
};

}  // namespace d2m

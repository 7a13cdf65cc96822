#pragma once

#include <mqtt/async_client.h>

#include "gateway/loop/event_loop.hpp"
#include "gateway/mqtt/message.hpp"

namespace d2m {

/// One client of the Paho library, with its callbacks moved from Paho's threads to the event loop.
class PahoClient : public std::enable_shared_from_this<PahoClient>, mqtt::iaction_listener {
public:
    struct Handlers {
        std::function<void(bool worked)> connected;
        std::function<void(const Message&)> received;
        std::function<void(RequestId, const std::string& error)> completed;
    };

    PahoClient(EventLoop& loop, bool version_5, Handlers handlers)
        : loop_(&loop), version_5_(version_5), handlers_(std::move(handlers)) {}

    /// Connects to this port on loopback, with the token as the last bytes of its CONNECT.
    void connect(int port, const std::string& token);
    /// A message at QoS 0 is never reported as completed.
    std::expected<void, std::string> send(const BrokerRequest& request);
    /// Reports a request that `send` has not taken, from the loop.
    void complete_later(RequestId id, const std::string& error) {
        post([this, id, error] { handlers_.completed(id, error); });
    }
    /// No handler is called after this. The client itself is destroyed later.
    void retire();

private:
    void on_success(const mqtt::token& token) override { finished(token, true); }
    void on_failure(const mqtt::token& token) override { finished(token, false); }
    void finished(const mqtt::token& token, bool worked);
    void post(std::function<void()> work);

    std::mutex mutex_;
    EventLoop* loop_;  ///< Null once it has retired.
    bool version_5_;
    Handlers handlers_;
    std::optional<mqtt::async_client> client_;  ///< Last, so that it ends before what it calls.
};

}  // namespace d2m

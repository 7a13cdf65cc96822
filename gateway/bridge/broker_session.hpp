#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>

#include "gateway/bridge/outbox.hpp"
#include "support/time.hpp"

namespace d2m {

/// Takes each connection to the broker through its phases, and paces what is published on it.
///
/// 1. Sweep: subscribe to our own topics to see what the broker has retained. It is over when a
///    marker that we publish behind those comes back.
/// 2. Subscribe to commands. Not earlier, since a broker may deliver a message once for each filter
///    that matches it, and a doubled TOGGLE undoes itself.
/// 3. Live: subscribe to what is to be watched, and publish from the outbox.
class BrokerSession {
public:
    BrokerSession(std::string base_topic, Outbox& outbox)
        : base_topic_(std::move(base_topic)), outbox_(&outbox) {}

    void connected(Message marker, TimePoint now);
    void disconnected();
    /// Subscribes to a topic outside the gateway's own, for as long as this connection lasts.
    void watch(std::string topic) { to_watch_.push_back(std::move(topic)); }
    /// `error` is empty if the broker agreed.
    void completed(RequestId id, std::string_view error, TimePoint now);
    void received(const Message& message, TimePoint now);

    /// Call until it returns nothing, and again after any event and at `wake_at`.
    std::optional<BrokerRequest> next_request(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const {
        return phase_ == Phase::sweeping ? sweep_until_ : never;
    }

    [[nodiscard]] bool is_connected() const { return phase_ != Phase::down; }
    [[nodiscard]] bool is_sweeping() const { return phase_ == Phase::sweeping; }
    /// Whether the broker has confirmed all that there was to publish.
    [[nodiscard]] bool is_drained() const { return drained_; }

private:
    using Request = BrokerRequest::What;
    enum class Phase : std::uint8_t { down, sweeping, subscribing, live };

    [[nodiscard]] std::string sweep_filter() const { return base_topic_ + "/+/+"; }
    void end_sweep();
    std::optional<Request> take_next();

    std::string base_topic_;
    Outbox* outbox_;
    Phase phase_ = Phase::down;
    std::deque<Request> set_up_;
    std::deque<std::string> to_watch_;
    std::map<RequestId, Request> in_flight_;
    RequestId last_id_ = 0;
    Message marker_;
    TimePoint sweep_until_ = never;
    bool sweep_saw_anything_ = false;
    bool drained_ = false;
    bool warned_of_sweep_ = false;
    bool warned_of_publish_ = false;
    bool warned_of_watch_ = false;
};

}  // namespace d2m

#pragma once

#include "gateway/bridge/routing.hpp"
#include "gateway/bridge/session.hpp"

namespace d2m {

/// Turns messages into orders for the buses, and their events into messages. Like a bus it does no
/// I/O and reads no clock.
class Bridge {
public:
    /// `buses` run the configuration's ports, in order, and must outlive the bridge.
    Bridge(const Config& config, std::vector<const Bus*> buses, const Identity& identity,
           TimePoint now);
    Bridge(const Bridge&) = delete;
    Bridge& operator=(const Bridge&) = delete;
    ~Bridge() = default;

    [[nodiscard]] Message last_will() const { return topics_.last_will(); }

    void connected(const BrokerLimits& limits, TimePoint now);
    /// Also for an attempt to connect that has failed.
    void disconnected(const Ending& ending, TimePoint now);
    [[nodiscard]] bool is_connected() const { return session_.has_value(); }
    /// `error` is empty if the broker agreed.
    void completed(RequestId id, std::string_view error, TimePoint now);
    /// Every order has to reach its bus before any of those buses advances.
    std::vector<Dispatch> received(const Message& message, TimePoint now);
    void report(std::size_t port, std::span<const DisplayEvent> events, TimePoint now);

    /// Call until it returns nothing, and again after any event and at `wake_at`.
    std::optional<BrokerRequest> next_request(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return session_ ? session_->wake_at() : never; }

    /// Publishes the last results, then `offline`.
    void stop();
    [[nodiscard]] bool has_stopped() const;

private:
    void value_changed(MemberId id, AttributeId attribute, TimePoint now);
    void availability_changed(MemberId id);
    void mark_summaries(const Member& member);

    void watch_for_twin(const Message& info);
    std::vector<Dispatch> take_command(std::span<const std::string_view> levels,
                                       std::string_view payload, TimePoint now);
    bool may_complain(TimePoint now);
    void publish_result(MemberId member, const Verdict& verdict, TimePoint now);

    std::string gateway_id_;
    Directory directory_;
    Topics topics_;
    Outbox outbox_;
    DiscoveryState discovery_;
    LimitFinder limit_finder_;
    log::Once once_;
    std::optional<Session> session_;
    TimePoint complaints_until_ = long_ago;
    std::uint64_t commands_ = 0;
    int complaints_ = 0;
    int twin_sightings_ = 0;
};

}  // namespace d2m

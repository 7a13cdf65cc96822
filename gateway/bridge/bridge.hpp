#pragma once

#include "gateway/bridge/routing.hpp"
#include "gateway/bridge/session.hpp"

namespace d2m {

/// Turns messages into orders for the buses, and their events into messages. Like a bus it does no
/// I/O and reads no clock.
class Bridge {
public:
    /// What a message asks for.
    struct Requests {
        std::vector<Dispatch> dispatches;
        std::optional<std::pair<std::size_t, bool>> pause;  ///< Which schedule, and whether.
    };
    /// What the bridge has to remember of a configuration that is about to be replaced.
    struct Legacy {
        std::map<std::string, std::size_t> kept_pages;
        std::set<std::string> changing_names;
        std::size_t presets = 0;  ///< A hash of them all.
    };

    /// `buses` run the configuration's ports, in order. They and the schedules must outlive it.
    Bridge(const Config& config, std::vector<const Bus*> buses, const Schedules& schedules,
           Identity identity, TimePoint now);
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
    Requests received(const Message& message, TimePoint now);
    void report(std::size_t port, std::span<const DisplayEvent> events, TimePoint now);
    void schedule_changed(std::size_t schedule);

    /// Call it before the buses change, and `reload` after. `kept` names the displays that stay
    /// just as they are.
    Legacy before_reload(const std::set<std::string>& kept);
    /// If the broker's settings or the gateway's id have changed, the connection must have ended.
    void reload(const Config& config, std::vector<const Bus*> buses, Legacy legacy);
    void reject_reload(std::string error);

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
    std::optional<std::pair<std::size_t, bool>> take_pause(std::size_t schedule,
                                                           std::span<const std::string_view> levels,
                                                           std::string_view payload);
    bool may_complain(TimePoint now);
    void publish_result(MemberId member, const Verdict& verdict, TimePoint now);

    std::string gateway_id_;
    Identity identity_;
    HealthReporter health_;
    Directory directory_;
    Topics topics_;
    Outbox outbox_;
    DiscoveryState discovery_;
    LimitFinder limit_finder_;
    log::Once once_;
    std::set<std::string> leftovers_;
    /// That a reload has removed while there was no connection.
    std::set<std::string> gone_names_;
    std::optional<Session> session_;
    TimePoint complaints_until_ = long_ago;
    std::uint64_t commands_ = 0;
    int complaints_ = 0;
    int twin_sightings_ = 0;
};

}  // namespace d2m

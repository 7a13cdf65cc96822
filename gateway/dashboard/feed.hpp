#pragma once

#include "gateway/dashboard/commands/tracker.hpp"
#include "gateway/dashboard/fleet/fleet_keeper.hpp"
#include "gateway/dashboard/guarded.hpp"
#include "gateway/dashboard/journal_message.hpp"
#include "gateway/dashboard/setup/relay.hpp"
#include "gateway/dashboard/subscriptions.hpp"
#include "gateway/dashboard/views/changes.hpp"
#include "gateway/mqtt/mqtt_client.hpp"
#include "support/log.hpp"

namespace d2m::dashboard {

/// The dashboard's connection to the broker. On the event loop, it passes what comes in to the
/// fleet and the commands, and sends what they ask for. Its public members are for the web server's
/// threads.
class Feed {
public:
    /// Only with `on_journal` does it follow the gateways' events.
    Feed(EventLoop& loop, const MqttConfig& config, std::function<void(JournalMessage)> on_journal);

    /// It is a moment old at most, and never changes.
    std::shared_ptr<const Fleet> fleet();
    /// Calls `use` with the tracker, and sends whatever that has added.
    template <typename Use>
    auto change_commands(Use use) {
        auto result = tracker_.with(use);
        loop_->post([this] { review_commands(); });
        return result;
    }

    /// Likewise, with the relay.
    template <typename Use>
    auto use_relay(Use use) {
        auto result = relay_.with(use);
        loop_->post([this] { send_relayed(); });
        return result;
    }

    template <typename Look>
    auto read_commands(Look look) {
        return tracker_.with([&](const Tracker& tracker) { return look(tracker); });
    }
    std::vector<RecentResult> results_between(Revision after, Revision until);

    /// They are dropped if there is no connection.
    void ask_for_events(std::vector<EventRequest> requests);

private:
    void connected(const BrokerLimits& limits);
    void ended(const Ending& ending);
    void received(const Message& message);
    void completed(RequestId id, const std::string& error);
    void pass_to_history(std::span<const std::string_view> levels, const Message& message);
    void changed();
    void share();
    void review_commands();

    void send_relayed();
    void send_more();

    EventLoop* loop_;
    std::string prefix_;
    std::function<void(JournalMessage)> on_journal_;
    FleetKeeper keeper_;
    Guarded<std::shared_ptr<const Fleet>> shared_;
    Guarded<Tracker> tracker_;
    Guarded<Relay> relay_;
    Guarded<std::deque<RecentResult>> results_;
    /// They wait until the fleet is next shared, so that no page hears of one ahead of its effect.
    std::vector<RecentResult> new_results_;

    std::optional<Subscriptions> subscriptions_;  ///< While there is a connection.
    RequestId last_id_ = 0;
    bool was_waiting_ = false;  ///< For an answer from the broker.
    int objections_ = 0;        ///< Connections in a row that ended while it was.
    bool will_share_ = false;
    std::deque<EventRequest> event_requests_;
    TimePoint asked_for_events_at_ = long_ago;
    int hang_ups_on_asking_ = 0;
    TimePoint may_ask_from_ = long_ago;

    log::Once once_;
    Timer share_timer_;
    Timer subscribe_timer_;
    Timer health_timer_;
    Timer review_timer_;
    MqttClient client_;
};

}  // namespace d2m::dashboard

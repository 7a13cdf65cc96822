#pragma once

#include "gateway/bridge/announcer.hpp"
#include "gateway/bridge/event_feed.hpp"
#include "gateway/bridge/housekeeper.hpp"
#include "gateway/bridge/limit_finder.hpp"
#include "gateway/bridge/throttle.hpp"

namespace d2m {

/// One connection to the broker, with all that ends when it does. It decides what to send next:
///
/// 1. the subscriptions to commands;
/// 2. results and changed values, in turns;
/// 3. when none of those is waiting, events;
/// 4. and last, discovery and housekeeping, in turns.
///
/// It calls the parts that it is given, and none of them calls back.
class Session {
public:
    /// What outlives a connection.
    struct Parts {
        Topics* topics;
        Outbox* outbox;
        EventFeed* events;
        DiscoveryState* discovery;
        LimitFinder* limit_finder;
        log::Once* once;
        /// Retained topics that a reload has ended, and that are still to be cleared.
        std::set<std::string>* leftovers;
    };

    Session(const Parts& parts, const BrokerLimits& limits, TimePoint now);

    /// `error` is empty if the broker agreed.
    void completed(RequestId id, std::string_view error, TimePoint now);
    /// Returns false for a message that the bridge is to ignore.
    bool received(const Message& message, TimePoint now);
    void announce(const std::string& name, TimePoint now) { announcer_.announce(name, now); }
    /// The parts have changed. `names` are those with something new or nothing more behind them.
    void follow_reload(const std::set<std::string>& names, bool has_new_discovery);
    /// Hands back the results that the broker may not have got. Destroy the session after this.
    void end(const Ending& ending, TimePoint now);

    /// Call until it returns nothing, and again after any event and at `wake_at`.
    std::optional<BrokerRequest> next_request(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    [[nodiscard]] const BrokerLimits& limits() const { return limits_; }
    /// Whether the removal of a retained topic may be under way, and not confirmed yet.
    [[nodiscard]] bool is_clearing() const {
        return held_ || window_.count(Lane::housekeeping) > 0;
    }
    /// Whether the broker has confirmed all that there was to publish, apart from housekeeping.
    [[nodiscard]] bool is_drained() const;

private:
    void advance(TimePoint now);
    std::optional<PendingRequest> choose(TimePoint now);
    std::optional<PendingRequest> choose_in_time(TimePoint now);
    std::optional<PendingRequest> take_from(Lane lane, TimePoint now);
    [[nodiscard]] std::optional<Message> next_leftover() const;
    void subscribe_to_commands();
    void mark_page(const std::string& name) const;
    void mark_all() const;
    std::optional<Message> next_offline(TimePoint now);
    bool admit(PendingRequest& request, TimePoint now);
    void refused(const PendingRequest& request, std::string_view error, TimePoint now);

    Parts parts_;
    BrokerLimits limits_;
    Window window_;
    Throttle throttle_;
    Announcer announcer_;
    std::optional<Housekeeper> housekeeper_;

    std::deque<PendingRequest> subscriptions_;
    std::set<std::string> command_filters_;
    std::vector<std::string> may_be_offline_;  ///< Displays, with the next one last.
    std::optional<PendingRequest>
        held_;  ///< Chosen, and waiting to be alone in the window, or for its time.
    TimePoint held_until_ = long_ago;
    bool is_alone_ = false;
    bool changes_go_first_ = false;
    bool housekeeping_goes_first_ = false;

    TimePoint health_due_;
    TimePoint republish_due_ = never;
    Duration republish_delay_ = 10s;
};

}  // namespace d2m

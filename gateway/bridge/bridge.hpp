#pragma once

#include "gateway/bridge/command_log.hpp"
#include "gateway/bridge/routing.hpp"
#include "gateway/bridge/schedule_commands.hpp"
#include "gateway/bridge/session.hpp"
#include "gateway/bridge/twin_watch.hpp"

namespace d2m {

/// Turns messages into orders for the buses, and their events into messages. Like a bus it does no
/// I/O and reads no clock.
class Bridge {
public:
    /// What a message asks for.
    struct Requests {
        std::vector<std::pair<const Member*, Order>> orders;
        /// Also a wrong one, since its result must not overtake those that wait for the disk.
        std::optional<std::pair<std::string, std::expected<ScheduleCommand, Verdict>>> for_schedule;
        std::optional<Seq> events_after;
    };

    /// The parts must outlive it. Call `apply` before anything else.
    Bridge(const PortSet& ports, const Schedules& schedules, const Screens& screens,
           const Journal& journal, Identity identity, TimePoint now);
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
    void report(const Display& display, const DisplayEvent& event, TimePoint now);
    void schedule_changed(const std::string& key, bool has_new_week);
    void screen_changed(const std::string& key) { outbox_.mark(key, {Leaf::screen_status}); }
    void energy_changed(const std::string& key) { outbox_.mark(key, {Leaf::energy}); }
    void publish_schedule_result(const std::string& key, const Verdict& verdict);
    /// For a request of `[setup]`. Returns false if it is too large for the broker.
    bool publish_response(std::string_view operation, std::string payload);
    void publish_replay(Seq after, const EventPage& page);

    /// The ports and the schedules must have taken the change already. With a new broker, the
    /// connection counts as ended.
    void apply(const ChangeSet& changes, const RunningDisplays& displays, TimePoint now);
    void set_reload_error(std::string error);
    void set_state_error(std::string error);

    /// Call until it returns nothing, and again after any event and at `wake_at`.
    std::optional<BrokerRequest> next_request(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return session_ ? session_->wake_at() : never; }

    /// Whether changes come faster than the broker takes them.
    [[nodiscard]] bool is_behind() const { return session_ && outbox_.waiting_pages() > 100; }

    /// Publishes the last results and events, then `offline`.
    void stop();
    [[nodiscard]] bool has_stopped() const;

private:
    void note_leftovers(const ChangeSet& changes);
    void note_old_documents(const ChangeSet& changes);
    void value_changed(Member& member, const ValueChanged& event, TimePoint now);
    void availability_changed(Member& member);
    void mark_summaries(Member& member);

    void watch_for_twin(const Message& info, TimePoint now);
    Requests take_command(std::span<const std::string_view> levels, std::string_view payload,
                          TimePoint now);
    Requests take_for_schedule(const Schedules::Schedule& schedule,
                               std::span<const std::string_view> levels, std::string_view payload,
                               TimePoint now);
    Requests take_replay_request(std::string_view payload);

    void publish_result(const std::string& key, const Verdict& verdict, TimePoint now);

    Identity identity_;
    EventFeed events_;
    HealthReporter health_;
    Directory directory_;
    Topics topics_;
    Outbox outbox_;

    DiscoveryState discovery_;
    LimitFinder limit_finder_;
    log::Once once_;
    std::set<std::string> leftovers_;

    std::optional<Session> session_;
    CommandLog command_log_;
    TwinWatch twin_watch_;
    std::uint64_t commands_ = 0;
};

}  // namespace d2m

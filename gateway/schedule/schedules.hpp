#pragma once

#include <set>

#include "gateway/bus/bus.hpp"
#include "gateway/config/config.hpp"
#include "gateway/schedule/calendar.hpp"
#include "gateway/schedule/keeper.hpp"

namespace d2m {

/// Runs a site's schedules: follows the wall clock, and has a `Keeper` for each display of each
/// schedule. It does no I/O, reads no clock and needs no broker.
class Schedules {
public:
    struct Status {
        ScheduleConfig config;
        ScheduledPreset preset;
        std::optional<Change> next;
        WallTime day;  ///< When the present local day began.
        bool is_paused = false;
        CommandId id;
    };

    explicit Schedules(const WallClock& clock) : clock_(clock) {}

    /// Call it before the buses change, and then `configure`. `kept` names the displays that stay
    /// as they are. A schedule whose preset stays the same keeps its overrides.
    void before_reload(const std::set<std::string>& kept);
    /// The buses run the configuration's ports, in order.
    void configure(const Config& config, std::span<const Bus* const> buses, TimePoint now);

    void set_clock(const WallClock& clock);
    void set_paused(std::size_t schedule, bool is_paused, TimePoint now);
    /// For a command that has come from a user.
    void yield_to(const Dispatch& dispatch);
    void report(std::size_t port, std::span<const DisplayEvent> events, TimePoint now);

    /// Returns the orders that are due. A large site gets them a few at a time.
    std::vector<Dispatch> advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    /// The schedules whose status has changed since the last call.
    std::set<std::size_t> take_changed() { return std::exchange(changed_, {}); }

    [[nodiscard]] const std::vector<Status>& statuses() const { return statuses_; }
    [[nodiscard]] const std::vector<Preset>& presets() const { return presets_; }
    [[nodiscard]] const TimeZone& zone() const { return zone_; }
    [[nodiscard]] const WallClock& clock() const { return clock_; }

private:
    /// One display under one schedule.
    struct Post {
        std::size_t schedule = 0;
        std::size_t target = 0;
        std::size_t port = 0;
        DisplayId id = 0;
        const Display* display = nullptr;
        Keeper keeper;
        TimePoint due = never;
    };
    /// What a post leaves for its successor.
    struct Legacy {
        std::optional<Keeper> keeper;
        std::string preset;
        std::vector<std::string> overridden;
    };

    void add_post(Post post, TimePoint now);
    void follow_clock(std::size_t schedule, bool was_stepped, TimePoint now);
    void look_up(Status& status, WallTime time) const;
    void restart_posts(std::size_t schedule, bool has_new_goals, TimePoint now);
    [[nodiscard]] std::vector<Keeper::Goal> goals_of(const Post& post) const;
    [[nodiscard]] std::string preset_name(const Status& status) const;
    void set_due(std::size_t post, TimePoint due);
    template <typename Visit>
    void for_posts_at(std::size_t port, DisplayId display, Visit visit);

    WallClock clock_;
    bool was_stepped_ = false;
    TimeZone zone_;
    std::vector<Preset> presets_;
    std::vector<Status> statuses_;
    WallTime next_look_;  ///< At the calendar: the next change of any schedule, or midnight.
    std::set<std::size_t> changed_;

    std::vector<Post> posts_;
    std::multimap<std::pair<std::size_t, DisplayId>, std::size_t> posts_by_display_;
    std::set<std::pair<TimePoint, std::size_t>> due_posts_;
    TimePoint rest_until_ = long_ago;
    std::map<std::pair<std::string, std::string>, Legacy> legacies_;  ///< By schedule and display.
};

}  // namespace d2m

#pragma once

#include <set>
#include <unordered_map>

#include "gateway/bus/port_set.hpp"
#include "gateway/config/change_set.hpp"
#include "gateway/schedule/calendar.hpp"
#include "gateway/schedule/preset_applier.hpp"

namespace d2m {

/// The results of a schedule's commands have an id that starts with this, as JSON.
inline constexpr std::string_view schedule_id_start = R"("schedule:)";

/// The configuration's displays, by key.
struct RunningDisplay {
    DisplayHandle handle;
    const Display* display = nullptr;
};
using RunningDisplays = std::unordered_map<std::string, RunningDisplay>;

/// Runs a site's schedules: follows the wall clock, and has a `PresetApplier` for each display of
/// each schedule. It does no I/O, reads no clock and needs no broker.
class Schedules {
public:
    struct Status {
        ScheduleConfig config;
        ScheduledPreset preset;
        std::optional<Change> next;
        WallTime day;  ///< When the present local day began.
        bool is_paused = false;
    };

    explicit Schedules(const WallClock& clock) : clock_(clock) {}

    /// A schedule whose preset stays the same keeps its overrides.
    void apply(const ChangeSet& changes, const RunningDisplays& displays, TimePoint now);
    void set_clock(const WallClock& clock);
    void set_paused(const std::string& key, bool is_paused, TimePoint now);
    /// For a command that has come from a user.
    void yield_to(const Display& display, const Command& command);
    void report(const Display& display, const DisplayEvent& event, TimePoint now);

    /// Returns the orders that are due. A large site gets them a few at a time, and more slowly
    /// while the broker `is_behind` with what they have led to.
    std::vector<Dispatch> advance(bool is_behind, TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    /// The schedules whose status has changed since the last call.
    std::set<std::string> take_changed() { return std::exchange(changed_, {}); }

    /// Null if there is none.
    [[nodiscard]] const Status* find(std::string_view key) const;
    [[nodiscard]] const TimeZone& zone() const { return config_->zone; }
    [[nodiscard]] const WallClock& clock() const { return clock_; }

private:
    struct Schedule;
    struct ScheduledDisplay;
    using Agenda = std::multimap<TimePoint, ScheduledDisplay*>;

    struct ScheduledDisplay {
        const Schedule* schedule = nullptr;
        PresetApplier applier;
        ScheduleConfig::Target target;
        RunningDisplay running;
        /// A change of preset reaches each display when it is next looked at, not all in one turn.
        bool has_stale_goals = false;
        std::optional<Agenda::iterator> review;
    };
    struct Schedule : Status {
        CommandId id;
        std::map<std::string, ScheduledDisplay> displays;
    };

    void put(const ScheduleConfig& config, const RunningDisplays& displays, TimePoint now);
    void follow(ScheduledDisplay& scheduled, const RunningDisplay& running, TimePoint now);
    void drop_all_but(Schedule& schedule, const std::set<std::string_view>& kept);
    void follow_clock(Schedule& schedule, bool was_stepped, TimePoint now);
    void look_up(Status& status, WallTime time) const;
    void restart(Schedule& schedule, bool has_new_goals, TimePoint now);
    [[nodiscard]] std::vector<PresetApplier::Goal> goals_of(
        const ScheduledDisplay& scheduled) const;
    PresetApplier& applier_of(ScheduledDisplay& scheduled);
    void review_at(ScheduledDisplay& scheduled, TimePoint time);

    std::shared_ptr<const Config> config_;
    WallClock clock_;
    bool was_stepped_ = false;
    WallTime next_look_;  ///< At the calendar: the next change of any schedule, or midnight.
    std::map<std::string, Schedule, std::less<>> schedules_;
    std::set<std::string> changed_;

    std::unordered_map<std::string, std::vector<ScheduledDisplay*>> by_display_;
    Agenda agenda_;
    TimePoint rest_until_ = long_ago;
};

}  // namespace d2m

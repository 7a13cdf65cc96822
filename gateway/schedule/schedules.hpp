#pragma once

#include <set>
#include <unordered_map>

#include "gateway/config/change_set.hpp"
#include "gateway/schedule/hold.hpp"
#include "gateway/schedule/plan.hpp"

namespace d2m {

/// A site's schedules, with their holds, pauses and overrides. It follows the wall clock, and says
/// what each display's plan is. It knows nothing of what the displays do.
class Schedules {
public:
    struct Schedule {
        ScheduleConfig config;
        CommandId id;
        bool is_paused = false;
        std::string paused_by;
        std::optional<Hold> hold;
        /// By display and attribute. They go by names, so they outlast a change of model.
        std::map<std::pair<std::string, std::string>, Override> overrides;

        ScheduledPreset preset;
        std::optional<Change> next;
        std::optional<Interlude> interlude;  ///< The hold, as the clock has it now.
        WallTime day;                        ///< When the present local day began.
        std::uint64_t round = 0;             ///< As in `Goal`.
    };
    /// What has happened since it was last taken. Each is a schedule's key.
    struct News {
        std::set<std::string> new_plans;
        std::map<std::string, bool> new_statuses;  ///< With whether its week has changed too.
        std::vector<std::string> ended_holds;      ///< Those that nobody has ended.
    };

    explicit Schedules(const WallClock& clock) : clock_(clock) {}

    /// A schedule whose preset stays the same keeps its overrides.
    void apply(const ChangeSet& changes, TimePoint now);
    /// Takes what the last run has stored, as far as it still applies.
    void restore(const StoredState& stored, TimePoint now);
    [[nodiscard]] std::vector<StoredSchedule> to_store(bool is_last) const;

    void set_clock(const WallClock& clock, bool was_stepped);
    void advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    News take_news() { return std::exchange(news_, {}); }

    /// Each returns whether there is something new to store. The error says why the schedule's
    /// displays cannot take that preset.
    bool set_paused(const std::string& key, bool is_paused, std::string_view by);
    std::expected<bool, std::string> hold(const std::string& key, const HoldRequest& request,
                                          TimePoint now);
    bool end_hold(const std::string& key, TimePoint now);
    /// With no override, it ends the one that there is.
    void set_override(const Goal& goal, const DisplaySettings& display,
                      const std::optional<Override>& override);
    /// Null if there is none.
    [[nodiscard]] const Override* find_override(const Goal& goal,
                                                const DisplaySettings& display) const;

    /// It also ends the display's overrides that have no goal any more.
    Plan plan_for(const DisplaySettings& display);

    /// Null if there is none.
    [[nodiscard]] const Schedule* find(std::string_view key) const;
    [[nodiscard]] const TimeZone& zone() const { return config_->zone; }
    [[nodiscard]] const WallClock& clock() const { return clock_; }

private:
    [[nodiscard]] std::optional<std::string> objection_to(const Schedule& schedule,
                                                          const std::string& preset) const;
    void add_goals(Plan& plan, Schedule& schedule, const DisplaySettings& display);
    void drop_hold_if_unfit(Schedule& schedule);
    void look_up(Schedule& schedule, TimePoint now);
    void begin_round(Schedule& schedule);

    std::shared_ptr<const Config> config_;
    WallClock clock_;
    WallTime next_look_ = WallTime::max();  ///< The next change or end of a hold, or midnight.
    std::map<std::string, Schedule, std::less<>> schedules_;
    News news_;
};

}  // namespace d2m

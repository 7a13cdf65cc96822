#pragma once

#include <set>

#include "gateway/calendar/calendar.hpp"
#include "gateway/config/group_config.hpp"
#include "gateway/config/preset.hpp"

namespace d2m {

struct ScheduleConfig {
    struct Target {
        std::string display;
        std::optional<WallPlace> place;  ///< If it is in a layout.
        bool is_named_by_wall = false;
        bool is_in_group = false;

        bool operator==(const Target&) const = default;
    };

    std::string key;
    std::vector<std::string> names;  ///< Of displays and groups, as the user has listed them.
    std::vector<Target> targets;
    Calendar calendar;
    std::vector<std::string> enforced;

    bool operator==(const ScheduleConfig&) const = default;
    /// The values that a preset comes to for one target, without those that it lacks. The error
    /// says what the display cannot take, and never comes for a preset that the calendar names.
    [[nodiscard]] static std::expected<std::vector<Assignment>, std::string> assignments(
        const Preset& preset, const Target& target, const DisplaySettings& display);
    /// The names of the presets that the calendar uses.
    [[nodiscard]] std::set<std::string> presets() const;
    [[nodiscard]] bool enforces(const Attribute& attribute, const Target& target) const;
};

/// Checks each against all the displays, since a preset can be sent to any of them.
std::vector<Preset> load_presets(TableReader presets, const DisplayIndex& displays,
                                 Problems& problems);

/// Checks each preset against the displays that a schedule gives it to.
std::vector<ScheduleConfig> load_schedules(TableReader schedules,
                                           const std::vector<Preset>& presets,
                                           const DisplayIndex& displays,
                                           const std::vector<GroupConfig>& groups,
                                           Problems& problems);

}  // namespace d2m

#pragma once

#include "gateway/config/group_config.hpp"
#include "gateway/config/period.hpp"
#include "gateway/config/preset.hpp"

namespace d2m {

struct ScheduleConfig {
    struct Target {
        std::string display;
        std::optional<WallPlace> place;  ///< If it is named by way of a group with a layout.
        bool is_in_group = false;

        bool operator==(const Target&) const = default;
    };

    std::string key;
    std::vector<std::string> names;  ///< Of displays and groups, as the user has listed them.
    std::vector<Target> targets;
    std::optional<std::string> default_preset;
    std::vector<Period> periods;
    std::vector<std::string> enforced;

    bool operator==(const ScheduleConfig&) const = default;
    /// The values that a preset comes to for one target, without those that it lacks.
    [[nodiscard]] static std::vector<Assignment> assignments(const Preset& preset,
                                                             const Target& target,
                                                             const DisplaySettings& display);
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

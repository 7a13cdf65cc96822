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

/// A preset's entries for one target, with its place in a wall worked in.
std::vector<NamedInput> inputs_for(const Preset& preset, const ScheduleConfig::Target& target,
                                   const DisplaySettings& display);

/// The one rule for what a schedule may ask of a display, by which it is both checked and run.
std::expected<Value, std::string> scheduled_value(const DisplaySettings& display, AttributeId id,
                                                  const std::string& input);

}  // namespace d2m

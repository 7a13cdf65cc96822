#pragma once

#include "gateway/config/schedule_config.hpp"

namespace d2m {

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

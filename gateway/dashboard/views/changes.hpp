#pragma once

#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/dashboard/views/output.hpp"

namespace d2m::dashboard {

struct RecentResult {
    Revision revision = 0;
    std::string gateway;
    std::string name;     ///< Of a display or a schedule.
    std::string payload;  ///< Checked JSON.
};

/// One event of `/api/events`: all that has changed after a revision. For 0, and after anything has
/// left the fleet, that is everything.
void write_changes(Output& output, const Fleet& fleet, Revision after,
                   const std::vector<RecentResult>& results, const Document& settings);

}  // namespace d2m::dashboard

#pragma once

#include "gateway/dashboard/commands/tracker.hpp"

namespace d2m::dashboard {

/// The commands for the page's list, newest first, each with up to this many of its failures.
Document describe_commands(const Tracker& tracker, const Caller& caller, std::size_t most_failures,
                           const WallClock& clock);

}  // namespace d2m::dashboard

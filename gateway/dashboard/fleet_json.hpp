#pragma once

#include "gateway/dashboard/fleet.hpp"
#include "support/json.hpp"

namespace d2m {

/// What the page is told about a fleet. page/types.js describes the same documents.

/// All that has changed after a revision, or for 0, everything there is.
Json describe_changes(const Fleet& fleet, Revision after);

/// One display's info, state, temperatures and recent results, with times as seconds ago.
std::string describe_display(const SeenDisplay& display, TimePoint now);

}  // namespace d2m

#pragma once

#include "gateway/dashboard/commands/command.hpp"
#include "gateway/dashboard/fleet/fleet.hpp"

namespace d2m::dashboard {

/// Works out the messages for a request, and every result that they are due.
std::expected<Command, Denied> plan_command(const Fleet& fleet, const CommandRequest& request);

}  // namespace d2m::dashboard

#pragma once

#include "gateway/dashboard/history/activity.hpp"
#include "gateway/dashboard/views/output.hpp"

namespace d2m::dashboard {

/// The next events, with the cursor for those after them and the names of their displays.
Document describe_activity(Activity& activity, std::size_t most);
/// All of them.
void write_activity_csv(Output& output, Activity& activity, bool is_plain);

}  // namespace d2m::dashboard

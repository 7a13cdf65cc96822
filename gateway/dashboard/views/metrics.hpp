#pragma once

#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/dashboard/views/output.hpp"

namespace d2m::dashboard {

/// Each is there if the dashboard has that part switched on.
struct OwnState {
    std::optional<bool> is_recording;
    std::optional<double> failing_channels;
};

/// In Prometheus's text format. A value that is not live is left out, so that an old one does not
/// pass for a present one.
void write_metrics(Output& output, const Fleet& fleet, const OwnState& own);

}  // namespace d2m::dashboard

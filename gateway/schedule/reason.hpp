#pragma once

#include "gateway/schedule/screen_watch.hpp"
#include "support/time_zone.hpp"

namespace d2m {

/// "It should be on, but it was switched off at 09:14 by reception." Empty if there is no problem.
/// `cause` is null if the culprit has not changed since the start.
std::string reason_for(const Assessment& assessment, const Plan& plan, const Display& display,
                       const ScreenWatch::Cause* cause, const TimeZone& zone);

}  // namespace d2m

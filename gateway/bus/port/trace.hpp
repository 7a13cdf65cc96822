#pragma once

#include <string>

#include "adapters/listener.hpp"
#include "gateway/bus/display/display.hpp"

/// Requests and their outcomes in words, for `--log-level trace`.
namespace d2m {

/// "write power=ON", for a job that is still under way.
std::string describe_job(const Job& job, const Display& display);
/// "acknowledged", "power=ON"
std::string describe_outcome(const Job& job, const Outcome& outcome, const Model& model);

/// In hex, or as text for a model that speaks it.
std::string show_frame(ByteView frame, const Model& model);
/// What a display has said by itself: "volume=30".
std::string describe_notification(const Notification& notification, const Model& model);

}  // namespace d2m

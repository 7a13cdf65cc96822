#pragma once

#include <string>

#include "adapters/listener.hpp"
#include "gateway/bus/display/display.hpp"

/// Requests and their outcomes in words, for `--log-level trace`.
namespace d2m {

/// "-> 01 06 …  (door: write power=ON)", for a job that is still under way.
std::string describe_request(const Job& job, const Display& display, bool is_broadcast);
/// "<- 01 06 …  (door: acknowledged)"
std::string describe_reply(const Job& job, const Outcome& outcome, ByteView heard,
                           const DisplaySettings& display);
/// "<- a notification  (door: volume=30)"
std::string describe_notification(const Notification& notification, const DisplaySettings& display);
std::string describe_stray_bytes(ByteView bytes, const Model& model);
/// In hex, or as text for a model that speaks it.
std::string show_frame(ByteView frame, const Model& model);

}  // namespace d2m

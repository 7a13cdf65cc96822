#pragma once

#include "gateway/schedule/schedules.hpp"

namespace d2m {

/// `<schedule>/status`
std::string status_payload(const Schedules& schedules, std::size_t schedule);
/// `<schedule>/week`: what is in force when the local day begins, and each change for seven days.
std::string week_payload(const Schedules& schedules, std::size_t schedule);

}  // namespace d2m

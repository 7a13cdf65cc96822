#pragma once

#include "gateway/dashboard/fleet.hpp"

namespace d2m {

/// In Prometheus's text format. A display that is not up has no other series, so that old values do
/// not pass for present ones.
std::string describe_metrics(const Fleet& fleet);

}  // namespace d2m

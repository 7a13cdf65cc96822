#pragma once

#include "gateway/config/config.hpp"
#include "gateway/journal/stored.hpp"

namespace d2m {

/// Five weeks that the demo's displays might have had, as the state that a gateway would have
/// stored. Every event has `"simulated":true`.
Batch simulate_past(const Config& config, WallTime now);

}  // namespace d2m

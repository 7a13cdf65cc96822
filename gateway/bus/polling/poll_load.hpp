#pragma once

#include <optional>
#include <string>

#include "gateway/settings/settings.hpp"

namespace d2m {

/// The share of a port's time that the configured polling asks for. Above 1 the intervals stretch.
struct PollLoad {
    double telemetry = 0;
    double settings = 0;

    [[nodiscard]] double total() const { return telemetry + settings; }
};

/// Assumes that every display answers everything, 20 ms after it is asked.
PollLoad poll_load(const BusSettings& bus);

/// For a port that is asked for more than its gaps allow: says so, and what it can reach.
std::optional<std::string> describe_overload(const BusSettings& bus);

}  // namespace d2m

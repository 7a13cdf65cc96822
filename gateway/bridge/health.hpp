#pragma once

#include <span>
#include <string>
#include <vector>

#include "gateway/bus/bus.hpp"

namespace d2m {

/// Writes `bridge/health`: counters since the start, and each port's load since the last report.
class HealthReporter {
public:
    HealthReporter(std::size_t ports, TimePoint now)
        : started_(now), last_report_(now), last_busy_(ports) {}

    std::string report(std::span<const Bus* const> buses, std::uint64_t dropped_results,
                       TimePoint now);

private:
    TimePoint started_;
    TimePoint last_report_;
    std::vector<Duration> last_busy_;
};

}  // namespace d2m

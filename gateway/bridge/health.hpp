#pragma once

#include <span>
#include <string>
#include <unordered_map>

#include "gateway/schedule/schedules.hpp"

namespace d2m {

/// Writes `bridge/health`: counters since the start, and each port's load since the last report.
class HealthReporter {
public:
    explicit HealthReporter(TimePoint now) : started_(now), last_report_(now) {}

    /// Why the last reload was rejected; empty if it was not.
    void set_reload_error(std::string error);
    /// The schedules give the time of day.
    std::string report(std::span<const Bus* const> buses, const Schedules& schedules,
                       std::uint64_t dropped_results, TimePoint now);

private:
    TimePoint started_;
    TimePoint last_report_;
    std::unordered_map<std::string, Duration> last_busy_;  ///< By port.
    std::string reload_error_;
};

}  // namespace d2m

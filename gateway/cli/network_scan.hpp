#pragma once

#include "gateway/commissioning/search.hpp"

namespace d2m {

struct Harvest {
    std::vector<Sighting> found;
    bool was_interrupted = false;
};

/// Carries out each plan on each host, many at a time, and reports on stderr what answers.
Harvest scan_hosts(std::vector<std::string> hosts, std::vector<ScanPlan> plans);

}  // namespace d2m

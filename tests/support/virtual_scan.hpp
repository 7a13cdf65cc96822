#pragma once

#include "gateway/tasks/search.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {

struct ScanReport {
    Lines found;  ///< "samsung-mdc 0"
    Duration time{};
    Duration shortest_silence = Duration::max();  ///< Ahead of any request but the first.
    Lines writes;                                 ///< Requests that the display took for one.
    std::string shortcuts;
};

/// A quick scan of all models in virtual time, with one simulated display on the port. A gap that
/// the simulator finds broken throws.
ScanReport scan_quickly(const std::string& port, const std::shared_ptr<const Model>& actual,
                        bool echoes = false);

}  // namespace d2m::test

#pragma once

#include <string>

#include "gateway/mqtt/message.hpp"
#include "support/time.hpp"

namespace d2m {

/// Notices another gateway with the same id, by the `bridge/info` that it publishes over ours.
///
/// Another run's retained `info` is normal at the first connection, and after a broker has
/// restarted with old data. It shows a twin only if it keeps coming back within seconds, as it does
/// when two gateways put each other off the broker.
class TwinWatch {
public:
    /// Takes the `info` of another run. True if ours is to go out again, so that the twin finds out
    /// too.
    bool sighted(const Message& info, const std::string& gateway_id, TimePoint now);

private:
    TimePoint last_sighting_ = long_ago;
    int sightings_in_a_row_ = 0;
    int answers_ = 0;
};

}  // namespace d2m

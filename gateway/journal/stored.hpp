#pragma once

#include <cstdint>
#include <expected>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "support/time.hpp"

/// What the gateway remembers from one run to the next, and what it asks of the disk.
namespace d2m {

using Seq = std::uint64_t;

struct Event {
    Seq seq = 0;
    std::string json;  ///< As it is published.
};

struct StoredHold {
    std::string preset;
    WallTime from;
    WallTime until;
    std::string by;

    bool operator==(const StoredHold&) const = default;
};

struct StoredOverride {
    std::string display;
    std::string attribute;
    WallTime time;
    std::string by;

    bool operator==(const StoredOverride&) const = default;
};

struct StoredSchedule {
    std::string key;
    bool is_paused = false;
    std::string paused_by;
    std::optional<StoredHold> hold;
    /// The overrides count only while this preset is in force, and before this time.
    std::string overridden_preset;
    WallTime overrides_end;
    std::vector<StoredOverride> overrides;

    bool operator==(const StoredSchedule&) const = default;
};

struct StoredEnergy {
    std::string display;
    double joules = 0;
    double most_watts = 0;  ///< How fast it may have risen since. It is 0 after an orderly end.

    bool operator==(const StoredEnergy&) const = default;
};

struct StoredState {
    std::string journal;  ///< Empty if nothing has been stored yet.
    Seq seq_limit = 0;    ///< No event of that journal has had a higher number.
    WallTime last_alive;
    std::vector<StoredSchedule> schedules;
    std::vector<StoredEnergy> energy;
};

/// It is stored whole, or not at all. Its state replaces the last, and its events are added.
struct Batch {
    StoredState state;
    std::vector<Event> events;
};

struct EventQuery {
    Seq after = 0;
    std::size_t most = 0;
};

struct EventPage {
    std::vector<Event> events;
    Seq dropped_until = 0;          ///< The events up to this one have been deleted to make room.
    bool has_begun_afresh = false;  ///< The file was lost or damaged while the gateway ran.
    std::string error;              ///< Why there are no events, although some are stored.
};

using DiskRequest = std::variant<Batch, EventQuery>;
/// A batch gets an empty page. The error gives the cause and the fix.
using DiskReply = std::expected<EventPage, std::string>;

}  // namespace d2m

#pragma once

#include "gateway/dashboard/fleet/document.hpp"

/// What `bridge/event` and `bridge/event-replay` say.
namespace d2m::dashboard {

struct JournalEvent {
    std::string journal;
    std::int64_t seq = 0;
    WallTime time;
    std::chrono::seconds utc_offset{};
    std::string display;  ///< Empty if it concerns the gateway.
    Document detail;      ///< All of its other members.
};

struct Replay {
    std::string journal;
    std::vector<JournalEvent> events;
    bool has_more = false;
    bool has_failed = false;
    std::optional<std::int64_t> after;  ///< What was asked for, if it says.
    std::int64_t dropped_until = 0;
};

/// Each returns nothing unless the document is as documented.
std::optional<JournalEvent> read_event(Document document);
std::optional<Replay> read_replay(Document document);

}  // namespace d2m::dashboard

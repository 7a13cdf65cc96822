#pragma once

#include <string>

#include "support/time.hpp"

/// What passes between the broker's connection and the history.
namespace d2m::dashboard {

struct JournalMessage {
    enum class Kind : std::uint8_t { event, replay, health };

    Kind kind = Kind::event;
    std::string gateway;
    std::string text;      ///< The payload. Of a health report, only the id of the journal.
    std::int64_t seq = 0;  ///< Of a health report.
    TimePoint heard_at;
};

struct EventRequest {
    std::string gateway;
    std::int64_t after = 0;
};

}  // namespace d2m::dashboard

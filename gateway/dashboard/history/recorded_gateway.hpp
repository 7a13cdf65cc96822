#pragma once

#include <expected>
#include <vector>

#include "gateway/dashboard/accounts/caller.hpp"
#include "gateway/dashboard/denied.hpp"
#include "gateway/dashboard/history/tables.hpp"
#include "support/time_zone.hpp"

/// What the activity and the reports both read.
namespace d2m::dashboard {

/// How a request sees the history.
struct Reading {
    Database* database = nullptr;
    WallTime now;
    WallTime kept_from;
    bool is_recording = false;
    Caller caller;
};

struct RecordedGateway {
    /// When a day begins there.
    [[nodiscard]] WallTime midnight(Database& database, std::chrono::local_days day) const;

    RowId id = 0;
    std::string key;
    std::optional<TimeZone> zone;
    bool is_simulated = false;
    WallTime known_until;  ///< What the history lacks from before this time, it knows to lack.
    WallTime now;          ///< Its clock may be ahead of the dashboard's.
};

/// By key. With an empty key, all that the caller sees.
std::vector<RecordedGateway> recorded_gateways(const Reading& reading, const std::string& key);

/// Reads "2027-03-01".
std::optional<std::chrono::local_days> parse_day(const std::string& text);
std::string format_day(std::chrono::local_days day);

}  // namespace d2m::dashboard

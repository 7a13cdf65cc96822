#pragma once

#include <bitset>

#include "gateway/calendar/dates.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// A stretch of local time that recurs on some days.
struct Period {
    std::bitset<7> days = ~0ULL;   ///< From Monday.
    std::vector<DateRange> dates;  ///< Empty for all.
    std::chrono::seconds from{};   ///< Both count from the midnight that begins its day.
    std::chrono::seconds to = 24h;
    bool is_instead = false;  ///< On its days, the periods before it do not count.
    std::string preset;

    bool operator==(const Period&) const = default;
};

/// Reads `days`, `dates`, `from`, `to` and `instead`.
Period load_period(TableReader& table);
/// "Monday to Friday, from 08:00 to 20:00"
std::string describe(const Period& period);

/// Reads "08:00", "20:30:15", "24:00", "8am" or "8:30 PM".
std::optional<std::chrono::seconds> parse_time_of_day(std::string_view text);

}  // namespace d2m

#pragma once

#include <bitset>

#include "support/table_reader.hpp"

namespace d2m {

/// A stretch of local time that recurs on some days.
struct Period {
    /// Each end is year * 10000 + month * 100 + day, with year 0 if it applies every year.
    struct Dates {
        int first = 0;
        int last = 0;

        bool operator==(const Dates&) const = default;
    };

    std::bitset<7> days = ~0ULL;  ///< From Monday.
    std::vector<Dates> dates;     ///< Empty for all.
    std::chrono::seconds from{};  ///< Both count from the midnight that begins its day.
    std::chrono::seconds to = 24h;
    std::string preset;

    bool operator==(const Period&) const = default;
    [[nodiscard]] bool starts_on(std::chrono::local_days day) const;
};

/// Reads `days`, `dates`, `from` and `to`.
Period load_period(TableReader& table);

}  // namespace d2m

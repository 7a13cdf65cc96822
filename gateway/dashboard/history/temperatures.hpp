#pragma once

#include "gateway/dashboard/fleet/recent_temperatures.hpp"
#include "gateway/dashboard/history/tables.hpp"

/// The history has the highest and the last temperature of every five minutes for two days, of
/// every hour for 35 days, and of every twelve hours after that.
namespace d2m::dashboard {

inline constexpr std::chrono::seconds finest_temperature_width = 5min;

/// It holds until the next.
struct TemperaturePoint {
    WallTime time;
    std::optional<double> degrees;
};

/// Stores what the display has had since that moment.
void store_temperatures(Database& database, RowId display, const RecentTemperatures& recent,
                        TimePoint since, WallTime now);
void delete_old_temperatures(Database& database, Duration keep, WallTime now);

/// Those of the span that ends now, as far as they are from before `until`.
std::vector<TemperaturePoint> read_temperatures(Database& database, std::string_view gateway,
                                                std::string_view display, Duration span,
                                                WallTime until, WallTime now);

}  // namespace d2m::dashboard

#include "gateway/dashboard/history/temperatures.hpp"

#include <algorithm>
#include <array>
#include <cmath>

// The rows are in the order of time and not of displays, so that storing a whole fleet's
// temperatures writes only a few pages.
namespace d2m::dashboard {
namespace {

struct Resolution {
    std::chrono::seconds width;
    std::chrono::seconds kept;

    [[nodiscard]] WallTime start_of(WallTime time) const {
        return time - (time.time_since_epoch() % width);
    }
};

constexpr std::array resolutions{Resolution{finest_temperature_width, 48h},
                                 Resolution{1h, 35 * 24h},
                                 Resolution{12h, std::chrono::years{100}}};

std::int64_t in_tenths(float degrees) {
    return std::lround(std::clamp(degrees, -1000.0F, 1000.0F) * 10);
}

}  // namespace

void store_temperatures(Database& database, RowId display, const RecentTemperatures& recent,
                        TimePoint since, WallTime now) {
    std::optional<float> highest;
    std::optional<float> last;
    for (const RecentTemperatures::Sample& sample : std::views::reverse(recent.samples())) {
        highest = std::max(highest, sample.degrees());
        if (!last) {
            last = sample.degrees();
        }
        if (sample.time() + 1s <= since) {
            break;
        }
    }
    if (!highest || !last) {
        return;
    }
    for (const Resolution& resolution : resolutions) {
        database.change(R"(
            INSERT INTO temperatures VALUES (?1, ?2, ?3, ?4, ?5)
            ON CONFLICT DO UPDATE SET highest = max(highest, ?4), last = ?5
            WHERE highest < ?4 OR last != ?5)",
                        {std::int64_t{resolution.width.count()}, resolution.start_of(now), display,
                         in_tenths(*highest), in_tenths(*last)});
    }
}

void delete_old_temperatures(Database& database, Duration keep, WallTime now) {
    for (const auto& [width, kept] : resolutions) {
        // Only two widths at a time, which also bounds what a wrong clock can cost.
        database.change(
            R"(
            DELETE FROM temperatures WHERE width = ?1 AND start < min(
                ?2, 2 * ?1 + (SELECT min(start) FROM temperatures WHERE width = ?1)))",
            {std::int64_t{width.count()},
             now - width - std::min(kept, std::chrono::ceil<std::chrono::seconds>(keep))});
    }
}

std::vector<TemperaturePoint> read_temperatures(Database& database, std::string_view gateway,
                                                std::string_view display, Duration span,
                                                WallTime until, WallTime now) {
    const auto id = database.first(
        "SELECT displays.id FROM displays JOIN gateways ON gateways.id = gateway "
        "WHERE gateways.key = ? AND displays.key = ?",
        {gateway, display});
    const auto* fitting = std::ranges::find_if(
        resolutions, [&](const Resolution& each) { return span <= each.kept; });
    const Resolution& resolution = fitting != resolutions.end() ? *fitting : resolutions.back();
    std::vector<TemperaturePoint> points;
    const auto add = [&](WallTime time, std::optional<double> degrees) {
        if (points.empty() ? degrees.has_value() : points.back().degrees != degrees) {
            points.push_back({time, degrees});
        }
    };
    for (WallTime start = resolution.start_of(now - std::chrono::ceil<std::chrono::seconds>(span));
         id && start < until; start += resolution.width) {
        const auto row = database.query(
            "SELECT highest, last FROM temperatures WHERE width = ? AND start = ? AND display = ?",
            {std::int64_t{resolution.width.count()}, start, *id});
        if (!row->next()) {
            add(start, std::nullopt);
            continue;
        }
        add(start, row->decimal(0) / 10);
        if (resolution.width == finest_temperature_width) {
            add(start + (std::min(resolution.width, until - start) / 2), row->decimal(1) / 10);
        }
    }
    add(until, std::nullopt);
    return points;
}

}  // namespace d2m::dashboard

#include "gateway/dashboard/history/recorded_gateway.hpp"

#include <map>

namespace d2m::dashboard {
namespace {

/// That of the last event before this time, or else of the first.
std::chrono::seconds utc_offset_near(Database& database, RowId gateway, WallTime time) {
    const auto offset = database.first(R"(
        SELECT utc_offset FROM details WHERE id = coalesce(
            (SELECT detail FROM events WHERE gateway = ?1 AND at <= ?2 ORDER BY at DESC LIMIT 1),
            (SELECT detail FROM events WHERE gateway = ?1 ORDER BY at LIMIT 1)))",
                                       {gateway, time});
    return std::chrono::seconds{offset.value_or(0)};
}

}  // namespace

WallTime RecordedGateway::midnight(Database& database, std::chrono::local_days day) const {
    if (zone) {
        return zone->to_wall(day);
    }
    // A gateway in a container has its host's zone without knowing its name.
    const WallTime in_utc{day.time_since_epoch()};
    return in_utc - utc_offset_near(database, id, in_utc - utc_offset_near(database, id, in_utc));
}

std::vector<RecordedGateway> recorded_gateways(const Reading& reading, const std::string& key) {
    std::vector<RecordedGateway> gateways;
    std::map<std::string, std::optional<TimeZone>> zones{{"", std::nullopt}};
    for (const auto row = reading.database->query(R"(
             SELECT id, key, zone, is_simulated, last_at, known_until, is_in_step FROM gateways
             WHERE ?1 IN ('', key) ORDER BY key)",
                                                  {key});
         row->next();) {
        if (!reading.caller.sees(row->text(1))) {
            continue;
        }
        const auto [zone, is_new] = zones.try_emplace(row->text(2));
        if (is_new) {
            zone->second = TimeZone::exactly(zone->first);
        }
        const bool is_in_step = reading.is_recording && row->number(6) != 0;
        gateways.push_back({row->number(0), row->text(1), zone->second, row->number(3) != 0,
                            std::max(row->time(4), is_in_step ? reading.now : row->time(5)),
                            std::max(row->time(4), reading.now)});
    }
    return gateways;
}

std::optional<std::chrono::local_days> parse_day(const std::string& text) {
    constexpr std::size_t length_of_date = 10;
    const auto time = text.size() == length_of_date ? TimeZone{}.parse(text) : std::nullopt;
    if (!time) {
        return std::nullopt;
    }
    return std::chrono::floor<std::chrono::days>(TimeZone{}.to_local(*time));
}

std::string format_day(std::chrono::local_days day) {
    const std::string time = TimeZone{}.format(WallTime{day.time_since_epoch()});
    return time.substr(0, time.find('T'));
}

}  // namespace d2m::dashboard

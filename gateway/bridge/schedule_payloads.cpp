#include "gateway/bridge/schedule_payloads.hpp"

#include <nlohmann/json.hpp>

#include "support/json.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_changes_in_week = 200;

Json name_of(const Schedules& schedules, const ScheduledPreset& preset) {
    return preset ? Json(schedules.presets()[*preset].name) : Json();
}

}  // namespace

std::string status_payload(const Schedules& schedules, std::size_t schedule) {
    const Schedules::Status& status = schedules.statuses()[schedule];
    return serialise(
        {{"preset", name_of(schedules, status.preset)},
         {"next_preset", name_of(schedules, status.next ? status.next->preset : std::nullopt)},
         {"next_time", status.next ? Json(schedules.zone().format(status.next->time)) : Json()},
         {"paused", status.is_paused}});
}

std::string week_payload(const Schedules& schedules, std::size_t schedule) {
    const Schedules::Status& status = schedules.statuses()[schedule];
    const TimeZone& zone = schedules.zone();
    const WallTime end = zone.to_wall(
        std::chrono::floor<std::chrono::days>(zone.to_local(status.day)) + std::chrono::weeks{1});
    std::vector<Change> changes =
        changes_between(status.config, zone, status.day, end, most_changes_in_week + 1);
    const WallTime until = changes.size() > most_changes_in_week ? changes.back().time : end;
    changes.resize(std::min(changes.size(), most_changes_in_week));
    Json json{{"timezone", zone.name()}, {"until", zone.format(until)}, {"changes", Json::array()}};
    for (const auto& [time, preset] : changes) {
        json["changes"].push_back(
            {{"time", zone.format(time)}, {"preset", name_of(schedules, preset)}});
    }
    return serialise(json);
}

}  // namespace d2m

#include "gateway/dashboard/views/schedules.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/views/gateways.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t schedules_per_page = 12;
constexpr std::size_t most_notable = 3;
constexpr std::size_t most_changes = 1000;
constexpr std::size_t most_listed = 100;

struct PlacedSchedule {
    const SeenGateway* gateway;
    const SeenSchedule* schedule;
};

std::vector<PlacedSchedule> schedules_for(const Fleet& fleet, const Query& query) {
    std::vector<PlacedSchedule> all;
    for (const SeenGateway* gateway : gateways_for(fleet, query)) {
        for (const SeenSchedule& schedule : gateway->schedules.items()) {
            if (gateway->info->schedules.contains(schedule.key)) {
                all.push_back({gateway, &schedule});
            }
        }
    }
    std::ranges::stable_partition(
        all, [](const PlacedSchedule& each) { return each.schedule->departs_from_plan; });
    return all;
}

/// Those that the schedule uses come first.
Document presets_of(const SeenGateway& gateway, const Document& week) {
    std::vector<std::string> names{text_in(week, "preset"), text_in(week, "next_preset")};
    for (const Document& change : member_of(week, "changes")) {
        names.push_back(text_in(change, "preset"));
    }
    std::ranges::copy(gateway.info->presets | std::views::keys | std::views::take(most_listed),
                      std::back_inserter(names));
    Document presets = Document::array();
    std::set<std::string> seen;
    for (const std::string& name : names) {
        const auto preset = gateway.info->presets.find(name);
        if (preset != gateway.info->presets.end() && seen.insert(name).second) {
            presets.push_back({{"name", name},
                               {"power", or_null(switch_text(
                                             loose_switch(member_of(preset->second, "power"))))}});
        }
    }
    return presets;
}

Document overrides_of(const SeenGateway& gateway, const Document& status) {
    Document overrides = Document::array();
    const auto preset = gateway.info->presets.find(text_in(status, "preset"));
    for (const Document& each : member_of(status, "overridden")) {
        const SeenDisplay* display = gateway.find_display(text_in(each, "display"));
        const std::string attribute = text_in(each, "attribute");
        if (display != nullptr && overrides.size() < most_listed) {
            overrides.push_back({{"id", fmt::format("{}/{}", gateway.key, display->key)},
                                 {"name", display->info->name},
                                 {"attribute", attribute},
                                 {"planned", preset != gateway.info->presets.end()
                                                 ? member_of(preset->second, attribute)
                                                 : Document()},
                                 {"by", text_in(each, "by")},
                                 {"since", text_in(each, "since")}});
        }
    }
    return overrides;
}

Document describe_schedule(const Fleet& fleet, const PlacedSchedule& placed) {
    const SeenGateway& gateway = *placed.gateway;
    const Document& status = placed.schedule->status;
    const Document& hold = member_of(status, "hold");
    const std::vector<std::string> members = gateway.members_of(placed.schedule->key);
    Document names = Document::array();
    for (const std::string& key : members | std::views::take(most_listed)) {
        const SeenDisplay* display = gateway.find_display(key);
        names.push_back(display != nullptr ? display->info->name : key);
    }
    Document described = describe_week(gateway, *placed.schedule);
    described["presets"] = presets_of(gateway, described);
    described.erase("targets");
    described.update(
        {{"id", fmt::format("{}/{}", gateway.key, placed.schedule->key)},
         {"gateway", gateway.key},
         {"freshness", describe(freshness_of_schedule(fleet, gateway, *placed.schedule))},
         {"displays", members.size()},
         {"names", std::move(names)},
         {"can_hold", status.contains("hold")},
         {"hold", hold.is_object() ? Document{{"preset", text_in(hold, "preset")},
                                              {"until", text_in(hold, "until")},
                                              {"by", text_in(hold, "by")}}
                                   : Document()},
         {"paused_by", text_in(status, "paused_by")},
         {"override_count", number_in(status, "overrides").value_or(0)},
         {"overrides", overrides_of(gateway, status)}});
    return described;
}

}  // namespace

bool is_interrupting(const Document& values) {
    return loose_switch(member_of(values, "power")) == false ||
           to_upper(text_in(values, "power")) == "TOGGLE" || values.contains("restart") ||
           values.contains("reset");
}

Document describe_week(const SeenGateway& gateway, const SeenSchedule& schedule) {
    Document changes = Document::array();
    for (const Document& change : member_of(schedule.week, "changes")) {
        if (changes.size() < most_changes) {
            changes.push_back(
                {{"time", text_in(change, "time")}, {"preset", text_in(change, "preset")}});
        }
    }
    return {{"key", schedule.key},
            {"targets", gateway.info->schedules.at(schedule.key)},
            {"preset", text_in(schedule.status, "preset")},
            {"next_preset", text_in(schedule.status, "next_preset")},
            {"next_time", text_in(schedule.status, "next_time")},
            {"paused", member_of(schedule.status, "paused") == true},
            {"timezone", text_in(schedule.week, "timezone")},
            {"until", text_in(schedule.week, "until")},
            {"changes", std::move(changes)}};
}

Document describe_schedules(const Fleet& fleet, const Query& query) {
    std::vector<PlacedSchedule> all = schedules_for(fleet, query);
    std::erase_if(all, [&](const PlacedSchedule& each) {
        return !query.finds(to_lower(each.gateway->key), to_lower(each.schedule->key));
    });
    const Window window{all.size(), query.page, schedules_per_page};
    Document items = Document::array();
    for (std::size_t each = window.first; each < window.end; ++each) {
        items.push_back(describe_schedule(fleet, all[each]));
    }
    return {{"window", window.describe()}, {"items", std::move(items)}};
}

Document describe_notable_schedules(const Fleet& fleet, const Query& query) {
    std::vector<PlacedSchedule> all = schedules_for(fleet, query);
    if (all.size() > most_notable) {
        std::erase_if(all,
                      [](const PlacedSchedule& each) { return !each.schedule->departs_from_plan; });
    }
    Document items = Document::array();
    for (const PlacedSchedule& each : all | std::views::take(most_notable)) {
        items.push_back(describe_schedule(fleet, each));
    }
    return {{"total", all.size()}, {"items", std::move(items)}};
}

}  // namespace d2m::dashboard

#include "gateway/dashboard/fleet/seen_gateway.hpp"

#include <set>

namespace d2m::dashboard {
namespace {

constexpr std::size_t largest_wall_side = 64;

GatewayInfo::Lists lists_in(const Document& object) {
    GatewayInfo::Lists lists;
    for (const auto& [key, members] : named_members(object)) {
        lists[key] = texts_of(*members);
    }
    return lists;
}

bool is_layout(const Document& rows) {
    return rows.is_array() && !rows.empty() && rows.size() <= largest_wall_side &&
           std::ranges::all_of(rows,
                               [](const Document& row) { return row.size() <= largest_wall_side; });
}

}  // namespace

GatewayInfo::GatewayInfo(const Document& info)
    : version(text_in(info, "version")),
      zone(TimeZone::exactly(text_in(info, "timezone"))),
      has_setup(member_of(info, "setup") == true),
      has_list(member_of(info, "displays").is_array()),
      displays(texts_of(member_of(info, "displays"))),
      groups(lists_in(member_of(info, "groups"))),
      schedules(lists_in(member_of(info, "schedules"))) {
    std::ranges::sort(displays);
    for (const auto& [key, rows] : named_members(member_of(info, "layouts"))) {
        if (is_layout(*rows)) {
            std::ranges::transform(*rows, std::back_inserter(layouts[key]), texts_of);
        }
    }
    for (const auto& [key, values] : named_members(member_of(info, "presets"))) {
        presets[key] = values->is_object() ? *values : Document::object();
    }
}

bool GatewayInfo::lists(std::string_view display) const {
    return std::ranges::binary_search(displays, display, std::less<>{});
}

const SeenDisplay* SeenGateway::find_display(std::string_view name) const {
    const SeenDisplay* display = displays.find(name);
    return display != nullptr && display->info ? display : nullptr;
}

std::vector<std::string> SeenGateway::members_of(const std::string& name) const {
    const auto schedule = info->schedules.find(name);
    std::set<std::string> names{name};
    if (schedule != info->schedules.end()) {
        names = {schedule->second.begin(), schedule->second.end()};
    }
    std::set<std::string> members;
    for (const std::string& each : names) {
        if (each == "all") {
            members.insert(info->displays.begin(), info->displays.end());
        } else if (const auto group = info->groups.find(each); group != info->groups.end()) {
            members.insert(group->second.begin(), group->second.end());
        } else {
            members.insert(each);
        }
    }
    return {members.begin(), members.end()};
}

bool SeenGateway::has_name(const std::string& name) const {
    return name == "all" || info->groups.contains(name) || info->schedules.contains(name) ||
           find_display(name) != nullptr;
}

std::chrono::seconds SeenGateway::utc_offset_at(WallTime time) const {
    return info->zone ? info->zone->to_local(time).time_since_epoch() - time.time_since_epoch()
                      : health->utc_offset.value_or(0s);
}

bool SeenGateway::is_cleared() const {
    return displays.empty() && schedules.empty() && says_online != true && info->version.empty() &&
           health->hash == 0;
}

}  // namespace d2m::dashboard

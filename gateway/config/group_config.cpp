#include "gateway/config/group_config.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include <fmt/core.h>

#include "gateway/config/display_config.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

void load_layout(TableReader& table, const TomlNode& layout, GroupConfig& group) {
    const auto is_row = [](const TomlNode& row) {
        return row.type == TomlNode::Type::array &&
               std::ranges::all_of(row.children, [](const TomlNode& cell) {
                   return cell.type == TomlNode::Type::text;
               });
    };
    if (layout.type != TomlNode::Type::array || !std::ranges::all_of(layout.children, is_row)) {
        table.report(layout, R"(layout must be a list of rows, such as [["a", "b"], ["c", "d"]])");
        return;
    }
    for (const TomlNode& row : layout.children) {
        if (row.children.size() != layout.children.front().children.size()) {
            table.report(row, R"(the rows of a layout must be equally long; write "" for a gap)");
        }
        std::vector<std::string>& names = group.layout.emplace_back(row.children.size());
        std::ranges::transform(row.children, names.begin(), &TomlNode::text);
        std::ranges::copy_if(names, std::back_inserter(group.displays),
                             std::not_fn(&std::string::empty));
    }
}

void check_members(TableReader& table, const GroupConfig& group, const DisplayIndex& displays,
                   int& suggestions_left) {
    const char* const key = table.has("layout") ? "layout" : "displays";
    const auto places = group.places();
    std::set<std::string_view> seen;
    for (const std::string& member : group.displays) {
        const auto found = displays.find(member);
        if (found == displays.end()) {
            const auto names = std::views::keys(displays);
            table.report(
                key, fmt::format("there is no display {}; {}", quote(member),
                                 --suggestions_left < 0
                                     ? "correct or remove it"
                                     : suggest(member, std::vector(names.begin(), names.end()))));
        } else if (!seen.insert(member).second) {
            table.report(key, fmt::format("{} is listed twice; remove one", quote(member)));
        } else if (const auto objection =
                       found->second != nullptr && places.contains(member)
                           ? objection_to_place(*found->second, places.at(member))
                           : std::nullopt) {
            table.report(key, *objection);
        }
    }
}

GroupConfig load_group(TableReader& table, const std::string& key) {
    GroupConfig group{key, table.texts("displays"), table.boolean("broadcast").value_or(false)};
    const TomlNode* layout = table.node("layout");
    if (layout == nullptr) {
        table.require("displays", R"(["entrance"])");
    } else if (table.has("displays")) {
        table.report("displays", "layout takes the place of displays; remove one of the two");
    } else {
        load_layout(table, *layout, group);
    }
    if ((layout != nullptr || table.has("displays")) && group.displays.empty()) {
        table.report(
            "displays",
            fmt::format("group {} has no displays; list some, or remove the group", quote(key)));
    }
    table.reject_unknown_keys();
    return group;
}

}  // namespace

std::map<std::string, WallPlace> GroupConfig::places() const {
    std::map<std::string, WallPlace> by_display;
    int row = 0;
    for (const std::vector<std::string>& names : layout) {
        WallPlace place{static_cast<int>(layout.size()), static_cast<int>(names.size()), ++row, 0};
        for (const std::string& name : names) {
            ++place.column;
            by_display[name] = place;
        }
    }
    by_display.erase("");
    return by_display;
}

std::map<std::string, WallPlace> sole_places(std::span<const GroupConfig> groups) {
    std::map<std::string, WallPlace> places;
    std::set<std::string> in_several;
    for (const GroupConfig& group : groups) {
        for (const auto& [key, place] : group.places()) {
            if (places.try_emplace(key, place).first->second != place) {
                in_several.insert(key);
            }
        }
    }
    std::erase_if(places, [&](const auto& entry) { return in_several.contains(entry.first); });
    return places;
}

std::vector<GroupConfig> load_groups(TableReader groups, const DisplayIndex& displays) {
    std::vector<GroupConfig> loaded;
    int suggestions_left = 20;  // Each compares against every display.
    for (const TomlNode& entry : groups.entries()) {
        check_key(groups, entry, "group");
        if (displays.contains(entry.key)) {
            groups.report(entry,
                          fmt::format("{} is already a display's name; give the group another",
                                      quote(entry.key)));
        }
        TableReader table = groups.table(entry);
        check_members(table, loaded.emplace_back(load_group(table, entry.key)), displays,
                      suggestions_left);
    }
    return loaded;
}

}  // namespace d2m

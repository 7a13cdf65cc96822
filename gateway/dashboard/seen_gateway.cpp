#include "gateway/dashboard/seen_gateway.hpp"

#include <utility>

namespace d2m {
namespace {

SeenGateway::Lists lists_in(const Document& object) {
    SeenGateway::Lists lists;
    for (const auto& [key, members] : named_members(object)) {
        lists[key] = texts_of(*members);
    }
    return lists;
}

}  // namespace

bool SeenGateway::take_info(const Document& info) {
    version = text_in(info, "version");
    groups = lists_in(member_of(info, "groups"));
    layouts.clear();
    for (const auto& [key, rows] : named_members(member_of(info, "layouts"))) {
        for (const Document& row : *rows) {
            layouts[key].push_back(texts_of(row));
        }
    }
    presets.clear();
    for (const auto& [key, values] : named_members(member_of(info, "presets"))) {
        presets[key] = values->is_object() ? *values : Document::object();
    }
    for (const auto& [key, names] :
         std::exchange(scheduled, lists_in(member_of(info, "schedules")))) {
        if (!scheduled.contains(key)) {
            schedules.erase(key);
        }
    }

    // A broker that has lost its store never reports that a removed display's topics are cleared.
    // A display that is new, on the other hand, may arrive ahead of the list that has it.
    const std::vector<std::string> keys = texts_of(member_of(info, "displays"));
    const auto former = std::exchange(listed, {keys.begin(), keys.end()});
    return member_of(info, "displays").is_array() &&
           std::erase_if(displays, [&](const auto& entry) {
               const auto& [key, display] = entry;
               return !listed.contains(key) && (former.contains(key) || !display.is_at_broker);
           }) > 0;
}

std::string_view SeenGateway::status_of(const SeenDisplay& display) const {
    if (!online) {
        return "unreachable";
    }
    return display.online == true ? "online" : "offline";
}

std::string SeenGateway::offline_since(std::string_view key) const {
    return text_in(member_of(member_of(health, "displays"), key), "offline_since");
}

bool SeenGateway::has_name(const std::string& name) const {
    return name == "all" || groups.contains(name) || scheduled.contains(name) ||
           find_display(name) != nullptr;
}

const SeenDisplay* SeenGateway::find_display(std::string_view key) const {
    const auto found = displays.find(key);
    return found != displays.end() && found->second.is_known() ? &found->second : nullptr;
}

}  // namespace d2m

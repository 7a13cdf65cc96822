#include "gateway/bridge/discovery_edits.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "support/json.hpp"

namespace d2m {

std::vector<std::string> removal_payloads(std::string_view older, std::string_view present) {
    const Json before = parse_shallow(older);
    Json after = Json::parse(present);
    const auto components = before.find("components");
    if (components == before.end() || !components->is_object()) {
        return {};
    }
    bool removes = false;
    bool removes_disabled = false;
    for (const auto& [key, component] : components->items()) {
        const auto platform = component.find("platform");
        if (platform != component.end() && platform->is_string() &&
            after["components"][key]["platform"] != *platform) {
            after["components"][key] = {{"platform", *platform}};
            removes = true;
            removes_disabled = removes_disabled || component.contains("enabled_by_default");
        }
    }
    // Home Assistant lets go of a disabled entity only along with its device. It remembers what the
    // user has changed about the others, for when they return.
    if (removes_disabled) {
        return {serialise(after), ""};
    }
    return removes ? std::vector{serialise(after)} : std::vector<std::string>{};
}

std::vector<std::string> trim_document(std::string& document, std::size_t excess) {
    Json json = parse_shallow(document);
    if (!json.contains("components") || !json["components"].is_object()) {
        return {};
    }
    Json& components = json["components"];
    std::vector<std::string> keys;
    for (const auto& [key, component] : components.items()) {
        keys.push_back(key);
    }
    std::ranges::stable_sort(keys, {}, [&](const std::string& key) {
        const Json& entity = components[key];
        return std::pair{entity.contains("enabled_by_default"), entity.contains("entity_category")};
    });
    std::vector<std::string> left_out;
    for (std::size_t saved = 0; saved < excess; keys.pop_back()) {
        if (keys.size() <= 1) {
            return {};
        }
        saved += keys.back().size() + serialise(components[keys.back()]).size();
        components.erase(keys.back());
        left_out.insert(left_out.begin(), keys.back());
    }
    document = serialise(json);
    return left_out;
}

}  // namespace d2m

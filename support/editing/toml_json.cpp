#include "support/editing/toml_json.hpp"

#include <cmath>
#include <unordered_map>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/text.hpp"
#include "support/text_file.hpp"

// An ordered object is searched from its start, so those that can have ten thousand members are
// built and compared without that.
namespace d2m {
namespace {

std::unordered_map<std::string_view, const Json*> index_members(const Json& object) {
    std::unordered_map<std::string_view, const Json*> index;
    for (const auto& [key, value] : object.get_ref<const Json::object_t&>()) {
        index.emplace(key, &value);
    }
    return index;
}

}  // namespace

Json to_json(const TomlNode& node) {
    using Type = TomlNode::Type;
    Json json = node.type == Type::table ? Json::object() : Json::array();
    switch (node.type) {
        case Type::table:
            json.get_ref<Json::object_t&>().reserve(node.children.size());
            for (const TomlNode& child : node.children) {
                json.get_ref<Json::object_t&>().emplace_back(child.key, to_json(child));
            }
            return json;
        case Type::array:
            std::ranges::transform(node.children, std::back_inserter(json), to_json);
            return json;
        case Type::integer:
            return json_number(node.number);
        case Type::decimal:
            return std::isfinite(node.number) ? Json(node.number)
                                              : Json(fmt::format("{}", node.number));
        case Type::boolean:
            return node.number != 0;
        default:
            return node.text;
    }
}

std::expected<Json, std::string> toml_as_json(std::string_view saved, const std::string& source) {
    Problems problems;
    const auto root = parse_toml(decode_text(saved), source, problems);
    if (!root) {
        return std::unexpected(problems.first_mistake());
    }
    return to_json(*root);
}

bool same_json(const Json& one, const Json& other) {
    if (one.is_array() && other.is_array()) {
        return std::equal(one.begin(), one.end(), other.begin(), other.end(), same_json);
    }
    if (!one.is_object() || !other.is_object()) {
        return one == other;
    }
    const auto others = index_members(other);
    return one.size() == other.size() &&
           std::ranges::all_of(one.get_ref<const Json::object_t&>(), [&](const auto& member) {
               const auto found = others.find(member.first);
               return found != others.end() && same_json(member.second, *found->second);
           });
}

Json patch_between(const Json& from, const Json& to) {
    Json patch = Json::object();
    auto olds = index_members(from);
    for (const auto& [key, value] : to.items()) {
        const auto old = olds.extract(key);
        if (!old || !same_json(*old.mapped(), value)) {
            patch[key] = old && old.mapped()->is_object() && value.is_object()
                             ? patch_between(*old.mapped(), value)
                             : value;
        }
    }
    for (const auto& [key, value] : olds) {
        patch[std::string{key}] = nullptr;
    }
    return patch;
}

std::vector<std::string> names_in_patch(const Json& patch) {
    std::vector<std::string> names;
    for (const auto& [table, entries] : patch.items()) {
        if (!entries.is_object()) {
            names.push_back(table);
            continue;
        }
        for (const auto& [key, value] : entries.items()) {
            names.push_back(fmt::format("{}.{}", table, key));
        }
    }
    return names;
}

std::string toml_key(std::string_view key) {
    return is_topic_name(key) ? std::string{key} : toml_string(key);
}

std::string toml_text(const Json& value, bool is_utf8) {
    if (value.is_string()) {
        const auto& text = value.get_ref<const std::string&>();
        return is_utf8 && is_plain_text(text) ? json_string(text) : toml_string(text);
    }
    if (!value.is_structured()) {
        return serialise(value);
    }
    std::vector<std::string> parts;
    for (const auto& [key, member] : value.items()) {
        parts.push_back((value.is_object() ? toml_key(key) + " = " : "") +
                        toml_text(member, is_utf8));
    }
    if (value.is_array()) {
        return "[" + join(parts) + "]";
    }
    return parts.empty() ? "{}" : "{ " + join(parts) + " }";
}

}  // namespace d2m

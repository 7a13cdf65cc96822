#include "support/json.hpp"

#include <cmath>

#include <nlohmann/json.hpp>

namespace d2m {

std::string serialise(const Json& json, int indent) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

std::string json_string(std::string_view text) {
    return serialise(Json(text));
}

Json json_number(double number) {
    constexpr double largest_exact = 9e15;
    if (std::trunc(number) == number && std::abs(number) < largest_exact) {
        return static_cast<std::int64_t>(number);
    }
    return number;
}

Json json_or_null(std::string_view text) {
    return text.empty() ? Json() : Json(text);
}

const Json& json_member(const Json& object, std::string_view key) {
    static const Json null;
    const auto found = object.find(std::string{key});
    return found != object.end() ? *found : null;
}

bool is_shallow(std::string_view text) {
    constexpr int deepest = 16;
    int depth = 0;
    bool is_in_string = false;
    for (std::size_t at = 0; at < text.size() && depth <= deepest; ++at) {
        const char letter = text[at];
        if (is_in_string && letter == '\\') {
            ++at;
        } else if (letter == '"') {
            is_in_string = !is_in_string;
        } else if (!is_in_string && (letter == '[' || letter == '{')) {
            ++depth;
        } else if (!is_in_string && (letter == ']' || letter == '}')) {
            --depth;
        }
    }
    return depth <= deepest;
}

Json parse_shallow(std::string_view text) {
    Json json = is_shallow(text) ? Json::parse(text, nullptr, false) : Json();
    return json.is_discarded() ? Json() : std::move(json);
}

}  // namespace d2m

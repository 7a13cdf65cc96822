#include "support/json.hpp"

#include <cmath>

#include <nlohmann/json.hpp>

namespace d2m {

std::string serialise(const Json& json, int indent) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

Json json_number(double number) {
    constexpr double largest_exact = 9e15;
    if (std::trunc(number) == number && std::abs(number) < largest_exact) {
        return static_cast<std::int64_t>(number);
    }
    return number;
}

Json parse_shallow(std::string_view text) {
    constexpr int deepest = 16;
    bool too_deep = false;
    Json json = Json::parse(
        text,
        [&](int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
            too_deep = too_deep || depth > deepest;
            return !too_deep;
        },
        false);
    return too_deep || json.is_discarded() ? Json() : std::move(json);
}

}  // namespace d2m

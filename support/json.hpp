#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <nlohmann/json_fwd.hpp>

namespace d2m {

using Json = nlohmann::ordered_json;

/// Never throws: bytes that are not UTF-8 become U+FFFD.
std::string serialise(const Json& json, int indent = -1);

/// 30 rather than 30.0.
Json json_number(double number);
/// For documents from the broker. One that is not JSON, or is nested deeply enough to endanger the
/// stack, comes out as null.
Json parse_shallow(std::string_view text);

}  // namespace d2m

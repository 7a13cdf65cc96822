#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <nlohmann/json_fwd.hpp>

namespace d2m {

using Json = nlohmann::ordered_json;

/// Never throws: bytes that are not UTF-8 become U+FFFD.
std::string serialise(const Json& json, int indent = -1);

/// In quotes, and escaped.
std::string json_string(std::string_view text);
/// 30 rather than 30.0.
Json json_number(double number);
/// Null for an empty text.
Json json_or_null(std::string_view text);

/// An object's member, or null whatever else the two may be.
const Json& json_member(const Json& object, std::string_view key);

/// False if the text is nested deeply enough to endanger the stack.
bool is_shallow(std::string_view text);
/// For documents from the broker. One that is not JSON, or is not shallow, comes out as null.
Json parse_shallow(std::string_view text);

}  // namespace d2m

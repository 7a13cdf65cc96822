#pragma once

#include <expected>

#include "support/json.hpp"
#include "support/toml_document.hpp"

/// A TOML file's content as JSON, and back. A date or a time becomes text.
namespace d2m {

Json to_json(const TomlNode& node);
/// For a file as it was saved. The error names the line.
std::expected<Json, std::string> toml_as_json(std::string_view saved, const std::string& source);

/// Unlike `==`, it does not mind the order of keys.
bool same_json(const Json& one, const Json& other);

/// The merge patch (RFC 7386) that makes one object of the other.
Json patch_between(const Json& from, const Json& to);
/// "displays.hall" for each entry of a table that the patch touches.
std::vector<std::string> names_in_patch(const Json& patch);

/// Bare, or else in quotes.
std::string toml_key(std::string_view key);
/// On one line. It must have no null. Unless it `is_utf8`, it is plain ASCII.
std::string toml_text(const Json& value, bool is_utf8);

}  // namespace d2m

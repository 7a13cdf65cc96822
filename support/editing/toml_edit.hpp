#pragma once

#include <expected>

#include "support/json.hpp"

namespace d2m {

/// Applies a JSON merge patch (RFC 7386) to a TOML file as it was saved, and changes only the bytes
/// that it must. Its comments, blank lines, line endings and encoding stay. The result has been
/// parsed again and compared, so a failure is an error and never a wrong file.
std::expected<std::string, std::string> edit_toml(std::string_view saved, const Json& patch,
                                                  const std::string& source);

/// A unified diff of two valid files. Its only context is each change's table. Passwords, tokens
/// and URLs are hidden, and so are the comments that mention one.
std::string diff_toml(std::string_view before, std::string_view after);

}  // namespace d2m

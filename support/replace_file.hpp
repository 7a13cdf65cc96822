#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace d2m {

struct Replacing {
    bool is_private = false;                   ///< A new file is for its owner alone.
    std::optional<std::string_view> expected;  ///< It is an error if the file has anything else.
};

/// Creates a file or replaces it in one step, so that a failure or a power cut leaves the old one
/// whole. It follows symbolic links, and keeps the owner, the mode and the access list. A new file
/// that root makes belongs to the owner of its folder. The error gives the cause and the fix.
std::expected<void, std::string> replace_file(const std::filesystem::path& path,
                                              std::string_view content, const Replacing& how = {});

/// Says in advance why `replace_file` would fail, as far as that can be known.
std::expected<void, std::string> can_replace_file(const std::filesystem::path& path);

/// Follows links even where they dangle, as they do while an adapter is unplugged.
std::filesystem::path follow_links(std::filesystem::path path);

}  // namespace d2m

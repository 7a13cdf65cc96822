#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace d2m {

/// Turns what an editor saved into UTF-8 with plain line feeds. It takes UTF-8 and UTF-16, each
/// with or without a byte-order mark, and reads anything else as Windows-1252.
std::string decode_text(std::string_view saved);

/// Without a mark, UTF-16 shows by the zero half of its first character.
bool is_utf16(std::string_view saved);
bool is_big_endian(std::string_view utf16);

/// What an editor saved, with lines of ASCII added in its encoding and with its line endings.
std::string with_lines_added(std::string_view saved, std::string_view lines);

/// The number of the first line that seems to be in some other code page, which `decode_text` turns
/// into nonsense.
std::optional<std::size_t> first_garbled_line(std::string_view saved);

/// A whole file of at most 8 MiB. The error gives the cause but not the path.
std::expected<std::string, std::string> read_file(const std::filesystem::path& path);
/// The same, decoded.
std::expected<std::string, std::string> read_text_file(const std::filesystem::path& path);

}  // namespace d2m

#pragma once

#include <optional>
#include <string>
#include <string_view>

/// What has to be done to the text of a TOML file before the parser gets it.
namespace d2m {

struct Excess {
    std::size_t line = 0;
    std::string cause_and_fix;
};

/// Finds what would exhaust the parser, which has no limits of its own for it: a key so deep that
/// it overflows the stack, or values so many that a small file fills the memory.
std::optional<Excess> find_excess(std::string_view toml);

/// Text pasted from a web page or a word processor brings no-break and other unusual spaces, which
/// look like plain ones. Outside strings, this makes them so.
std::string with_plain_spaces(std::string_view toml);

}  // namespace d2m

#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace d2m {

struct Excess {
    std::size_t line = 0;
    std::string cause_and_fix;
};

/// Finds what would exhaust the parser, which has no limits of its own for it: a key so deep that
/// it overflows the stack, or values so many that a small file fills the memory.
std::optional<Excess> find_excess(std::string_view toml);

}  // namespace d2m

#pragma once

#include <functional>
#include <vector>

namespace d2m {

/// A run of items that one list has in place of another's. Either run may be empty.
struct Stretch {
    std::size_t old_start = 0;
    std::size_t old_end = 0;
    std::size_t new_start = 0;
    std::size_t new_end = 0;
};

/// Where two lists differ, in order. `is_same` takes a position in each. Lists that differ in more
/// than a thousand items get one stretch for all of that.
std::vector<Stretch> differences(std::size_t old_size, std::size_t new_size,
                                 const std::function<bool(std::size_t, std::size_t)>& is_same);

}  // namespace d2m

#pragma once

#include <map>

#include "gateway/config/wall.hpp"
#include "support/table_reader.hpp"

namespace d2m {

struct GroupConfig {
    std::string key;
    std::vector<std::string> displays;
    bool broadcast = false;
    /// Rows from the top, if it is a video wall. An empty name is a gap.
    std::vector<std::vector<std::string>> layout;

    bool operator==(const GroupConfig&) const = default;
    [[nodiscard]] std::map<std::string, WallPlace> places() const;
};

/// By key: the places of the displays that are in exactly one layout.
std::map<std::string, WallPlace> sole_places(std::span<const GroupConfig> groups);

/// Every key under [displays]. One whose table has a mistake has no settings.
using DisplayIndex = std::map<std::string, const DisplaySettings*, std::less<>>;

std::vector<GroupConfig> load_groups(TableReader groups, const DisplayIndex& displays);

}  // namespace d2m

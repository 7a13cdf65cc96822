#pragma once

#include "support/table_reader.hpp"

namespace d2m {

/// Attributes and their values as the user wrote them, not yet held against any display.
struct Preset {
    struct Entry {
        std::string attribute;
        std::string input;
        Origin origin;
    };
    std::string name;
    std::vector<Entry> entries;
};

Preset load_preset(TableReader table, std::string name);

}  // namespace d2m

#pragma once

#include "support/table_reader.hpp"

namespace d2m {

/// Attributes and their values as the user wrote them, not yet held against any display.
struct Preset {
    struct Entry {
        std::string attribute;
        std::string input;
        Origin origin;

        bool operator==(const Entry& other) const {
            return attribute == other.attribute && input == other.input;
        }
    };
    std::string name;
    std::vector<Entry> entries;

    bool operator==(const Preset&) const = default;
};

Preset load_preset(TableReader table, std::string name);

}  // namespace d2m

#pragma once

#include <optional>
#include <string>

#include "adapters/loading/location_loader.hpp"

namespace d2m {

/// One entry of a model file's [attributes], not yet linked to the others.
struct AttributeEntry {
    Attribute attribute;
    Locations locations;
    std::optional<std::string> otherwise;
    std::optional<std::string> listed_in;
    std::vector<std::string> at_most;
    const TomlNode* only_while = nullptr;  ///< The switch's name as the key, and its value.
    const TomlNode* node = nullptr;
};

/// Nothing if the name is unusable. Any other mistake is reported, and an entry still returned.
std::optional<AttributeEntry> load_attribute(TableReader& attributes, const TomlNode& node,
                                             const Model& model);

}  // namespace d2m

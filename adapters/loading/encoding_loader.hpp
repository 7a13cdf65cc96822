#pragma once

#include "adapters/loading/attribute_loader.hpp"

namespace d2m {

/// Reads an attribute's field and values. `loaded` already has its meaning and its locations.
Encoding load_encoding(TableReader& entry, const TomlNode& node, const AttributeEntry& loaded);

}  // namespace d2m

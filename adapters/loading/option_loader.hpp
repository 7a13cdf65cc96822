#pragma once

#include "adapters/loading/location_loader.hpp"

namespace d2m {

/// Reads the codes of a switch, an option or an action that takes no number.
void load_codes(TableReader& entry, const TomlNode& node, Kind kind, const Locations& locations,
                Encoding& encoding);

}  // namespace d2m

#pragma once

#include <vector>

#include "adapters/loading/catalogue.hpp"
#include "gateway/settings/port_address.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// Reads [displays], and puts the displays that share a device on one port.
std::vector<PortConfig> load_displays(TableReader displays, Catalogue& catalogue,
                                      const std::filesystem::path& folder, Problems& problems);

/// Reports the key of a display or group if it cannot be a level of a topic.
void check_key(TableReader& table, const TomlNode& entry, std::string_view what);

}  // namespace d2m

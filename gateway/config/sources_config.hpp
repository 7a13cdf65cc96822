#pragma once

#include "adapters/loading/catalogue.hpp"
#include "gateway/settings/settings.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// Narrows a display's inputs to those under `sources`, and gives them the user's names if that is
/// a table. The display's model may be null after a mistake.
void load_sources(TableReader& table, Catalogue& catalogue, DisplaySettings& settings);

}  // namespace d2m

#pragma once

#include <optional>
#include <string>

#include "adapters/model/model.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// Builds a model from its file, with any `extends` already merged in. Nothing if it has a mistake.
std::optional<Model> load_model(std::string name, const TomlNode& file, Problems& problems);

/// A file laid over the one that it extends. Tables merge key by key, and so does an attribute
/// unless it names a location of its own. An attribute set to false is dropped.
TomlNode extend_model(TomlNode base, const TomlNode& file, Problems& problems);

/// Reads the intervals and waits that both a model and a configured display can set.
void load_timing(TableReader& table, Timing& timing);
/// `format`, changed by whichever of `baud`, `parity` and `stop_bits` the table has.
LineFormat load_line_format(TableReader& table, LineFormat format);

}  // namespace d2m

#pragma once

#include "adapters/model/model.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// Reads a model file's [attributes] into the model, and links each to its frames and to the
/// attributes that it names.
void load_attributes(TableReader table, Model& model);

}  // namespace d2m

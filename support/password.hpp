#pragma once

#include <filesystem>

#include "support/table_reader.hpp"

namespace d2m {

/// `password`, or the first line of `password_file`.
std::optional<std::string> load_password(TableReader& table, const std::filesystem::path& folder);

}  // namespace d2m

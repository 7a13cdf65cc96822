#pragma once

#include <filesystem>

#include "support/table_reader.hpp"

namespace d2m {

/// For the key "password": its text, or the first line of the file that `password_file` names.
std::optional<std::string> load_secret(TableReader& table, const std::string& key,
                                       const std::filesystem::path& folder);

}  // namespace d2m

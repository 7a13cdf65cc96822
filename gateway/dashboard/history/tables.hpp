#pragma once

#include "gateway/store/database.hpp"

/// The file `history.sqlite`. Times are seconds since 1970.
namespace d2m::dashboard {

/// The file's `user_version`. A new one needs a migration, and a test with a file of the old one.
inline constexpr int history_format = 1;

using RowId = std::int64_t;

/// It creates the tables in a new file. Only one thread may have the file for writing.
Database open_to_record(const std::filesystem::path& file);
/// Any number of threads may, each with a connection of its own.
Database open_to_read(const std::filesystem::path& file);

/// Deletes a part of what is older than this time, and returns false once nothing is left to do.
/// `progress` starts at 0.
bool delete_old_history(Database& database, WallTime before, RowId& progress);

}  // namespace d2m::dashboard

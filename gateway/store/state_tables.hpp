#pragma once

#include "gateway/journal/stored.hpp"
#include "gateway/store/database.hpp"

/// The tables of the state file. Times are seconds since 1970.
namespace d2m {

/// The file's `user_version`. A new one needs a migration, and a test with a file of the old one.
inline constexpr int state_format = 3;

void create_tables(Database& database);
/// Does nothing to a file of the present format.
void upgrade_tables(Database& database);
StoredState read_state(Database& database);
/// In one transaction. `before` is what the file has, and spares writing it again. The oldest
/// events go once the file has more than `most_bytes`.
void write_batch(Database& database, const Batch& batch, const StoredState& before,
                 std::int64_t most_bytes);
EventPage read_events(Database& database, const EventQuery& query);

}  // namespace d2m

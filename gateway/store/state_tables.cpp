#include "gateway/store/state_tables.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace d2m {
namespace {

constexpr const char* tables = R"(
    CREATE TABLE gateway (journal TEXT NOT NULL, seq_limit INTEGER NOT NULL,
                          last_alive INTEGER NOT NULL, dropped_until INTEGER NOT NULL);
    INSERT INTO gateway VALUES ('', 0, 0, 0);
    CREATE TABLE schedules (key TEXT NOT NULL, paused INTEGER NOT NULL,
                            hold_preset TEXT, hold_from INTEGER, hold_until INTEGER, hold_by TEXT,
                            overridden_preset TEXT NOT NULL, overrides_end INTEGER NOT NULL,
                            paused_by TEXT NOT NULL);
    CREATE TABLE overrides (schedule TEXT NOT NULL, display TEXT NOT NULL, attribute TEXT NOT NULL,
                            time INTEGER NOT NULL, sender TEXT NOT NULL);
    CREATE TABLE events (seq INTEGER PRIMARY KEY, json TEXT NOT NULL);
)";

constexpr const char* energy_table =
    "CREATE TABLE energy (display TEXT NOT NULL, joules REAL NOT NULL, most_watts REAL NOT NULL);";

std::int64_t in_sql(Seq seq) {
    return static_cast<std::int64_t>(seq);
}

/// A time that the clocks could not count with is damage that SQLite cannot see.
WallTime time_in(const Statement& row, int column) {
    constexpr std::int64_t year_2200 = 7'258'118'400;
    return WallTime{
        std::chrono::seconds{std::clamp<std::int64_t>(row.number(column), 0, year_2200)}};
}

Seq seq_in(const Statement& row, int column) {
    return static_cast<Seq>(row.number(column));
}

void write_schedules(Database& database, const std::vector<StoredSchedule>& schedules) {
    database.run("DELETE FROM schedules");
    Statement insert = database.prepare("INSERT INTO schedules VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)");
    for (const StoredSchedule& schedule : schedules) {
        const StoredHold hold = schedule.hold.value_or(StoredHold{});
        insert
            .with({schedule.key, as_number(schedule.is_paused),
                   schedule.hold ? SqlValue{hold.preset} : nullptr, hold.from, hold.until, hold.by,
                   schedule.overridden_preset, schedule.overrides_end, schedule.paused_by})
            .next();
    }
}

void write_overrides(Database& database, const std::vector<StoredSchedule>& schedules) {
    database.run("DELETE FROM overrides");
    Statement insert = database.prepare("INSERT INTO overrides VALUES (?, ?, ?, ?, ?)");
    for (const StoredSchedule& schedule : schedules) {
        for (const auto& [display, attribute, time, by] : schedule.overrides) {
            insert.with({schedule.key, display, attribute, time, by}).next();
        }
    }
}

void write_energy(Database& database, const std::vector<StoredEnergy>& totals) {
    database.run("DELETE FROM energy");
    Statement insert = database.prepare("INSERT INTO energy VALUES (?, ?, ?)");
    for (const auto& [display, joules, most_watts] : totals) {
        insert.with({display, joules, most_watts}).next();
    }
}

std::vector<StoredEnergy> read_energy(Database& database) {
    constexpr double beyond_belief = 1e17;
    std::vector<StoredEnergy> totals;
    if (database.number("PRAGMA user_version") < 3) {
        return totals;
    }
    for (Statement row = database.prepare("SELECT * FROM energy"); row.next();) {
        totals.push_back({row.text(0), std::clamp(row.decimal(1), 0.0, beyond_belief),
                          std::clamp(row.decimal(2), 0.0, beyond_belief)});
    }
    return totals;
}

bool have_same_overrides(const StoredSchedule& one, const StoredSchedule& other) {
    return one.key == other.key && one.overrides == other.overrides;
}

void drop_oldest_events(Database& database, std::int64_t most_bytes) {
    const auto size = [&] {
        return (database.number("PRAGMA page_count") - database.number("PRAGMA freelist_count")) *
               database.number("PRAGMA page_size");
    };
    while (size() > most_bytes && database.number("SELECT EXISTS (SELECT 1 FROM events)") != 0) {
        database.run(R"(
            UPDATE gateway SET dropped_until =
                (SELECT max(seq) FROM (SELECT seq FROM events ORDER BY seq LIMIT 200));
            DELETE FROM events WHERE seq <= (SELECT dropped_until FROM gateway))");
    }
}

}  // namespace

void create_tables(Database& database) {
    database.run(fmt::format("BEGIN; {} {} PRAGMA user_version = {}; COMMIT", tables, energy_table,
                             state_format));
}

void upgrade_tables(Database& database) {
    if (database.number("PRAGMA user_version") == 1) {
        database.run(
            "BEGIN; ALTER TABLE schedules ADD COLUMN paused_by TEXT NOT NULL DEFAULT ''; PRAGMA "
            "user_version = 2; COMMIT");
    }
    if (database.number("PRAGMA user_version") == 2) {
        database.run(fmt::format("BEGIN; {} PRAGMA user_version = 3; COMMIT", energy_table));
    }
}

StoredState read_state(Database& database) {
    Statement gateway = database.prepare("SELECT journal, seq_limit, last_alive FROM gateway");
    if (!gateway.next()) {
        throw DatabaseError{DatabaseError::Cause::damaged, "its first table is empty"};
    }
    StoredState state{gateway.text(0), seq_in(gateway, 1), time_in(gateway, 2)};
    Statement overrides = database.prepare(
        "SELECT display, attribute, time, sender FROM overrides WHERE schedule = ?");
    // A file of format 1, which cannot be upgraded on a read-only disk, lacks the last column.
    for (Statement row = database.prepare("SELECT *, '' FROM schedules"); row.next();) {
        StoredSchedule& schedule = state.schedules.emplace_back();
        schedule = {.key = row.text(0),
                    .is_paused = row.number(1) != 0,
                    .paused_by = row.text(8),
                    .overridden_preset = row.text(6),
                    .overrides_end = time_in(row, 7)};
        if (!row.is_null(2)) {
            schedule.hold = {row.text(2), time_in(row, 3), time_in(row, 4), row.text(5)};
        }
        for (overrides.with({schedule.key}); overrides.next();) {
            schedule.overrides.push_back(
                {overrides.text(0), overrides.text(1), time_in(overrides, 2), overrides.text(3)});
        }
    }
    state.energy = read_energy(database);
    return state;
}

void write_batch(Database& database, const Batch& batch, const StoredState& before,
                 std::int64_t most_bytes) {
    const StoredState& state = batch.state;
    database.run("BEGIN");
    // The run began without this file, so the same numbers now mean other events.
    if (state.journal != before.journal && !batch.events.empty()) {
        const std::int64_t first = in_sql(batch.events.front().seq);
        database.prepare("DELETE FROM events WHERE seq >= ?").with({first}).next();
        database.prepare("UPDATE gateway SET dropped_until = min(dropped_until, ?)")
            .with({first - 1})
            .next();
    }
    database.prepare("UPDATE gateway SET journal = ?, seq_limit = ?, last_alive = ?")
        .with({state.journal, in_sql(state.seq_limit), state.last_alive})
        .next();
    if (state.schedules != before.schedules) {
        write_schedules(database, state.schedules);
    }
    if (!std::ranges::equal(state.schedules, before.schedules, have_same_overrides)) {
        write_overrides(database, state.schedules);
    }
    if (state.energy != before.energy) {
        write_energy(database, state.energy);
    }
    Statement insert = database.prepare("INSERT OR REPLACE INTO events VALUES (?, ?)");
    for (const Event& event : batch.events) {
        insert.with({in_sql(event.seq), event.json}).next();
    }
    drop_oldest_events(database, most_bytes);
    database.run("COMMIT");
}

EventPage read_events(Database& database, const EventQuery& query) {
    EventPage page{.dropped_until =
                       static_cast<Seq>(database.number("SELECT dropped_until FROM gateway"))};
    Statement row =
        database.prepare("SELECT seq, json FROM events WHERE seq > ? ORDER BY seq LIMIT ?");
    for (row.with({in_sql(query.after), static_cast<std::int64_t>(query.most)}); row.next();) {
        page.events.push_back({seq_in(row, 0), row.text(1)});
    }
    return page;
}

}  // namespace d2m

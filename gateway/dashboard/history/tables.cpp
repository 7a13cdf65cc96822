#include "gateway/dashboard/history/tables.hpp"

#include <fmt/core.h>

#include "gateway/store/database_file.hpp"

namespace d2m::dashboard {
namespace {

constexpr const char* history_tables = R"(
    CREATE TABLE gateways (
        id INTEGER PRIMARY KEY,
        key TEXT NOT NULL UNIQUE,
        zone TEXT NOT NULL DEFAULT '',  -- Empty unless tzdata has it
        is_simulated INTEGER NOT NULL DEFAULT 0,
        last_seq INTEGER NOT NULL DEFAULT 0,  -- In its last era
        last_at INTEGER NOT NULL DEFAULT 0,
        last_believable_at INTEGER NOT NULL DEFAULT 0,
        known_until INTEGER NOT NULL DEFAULT 0,  -- Nothing else had happened by then
        is_in_step INTEGER NOT NULL DEFAULT 0,  -- That holds up to this moment
        rework_from INTEGER  -- Its transitions from then on are out of date
    );
    CREATE TABLE displays (
        id INTEGER PRIMARY KEY,
        gateway INTEGER NOT NULL,
        key TEXT NOT NULL,
        name TEXT NOT NULL,
        area TEXT NOT NULL DEFAULT '',
        watts_on REAL,
        watts_standby REAL,
        UNIQUE (gateway, key)
    );
    -- A gateway begins a new era whenever its events are numbered afresh.
    CREATE TABLE eras (
        gateway INTEGER NOT NULL,
        era INTEGER NOT NULL,
        journal TEXT NOT NULL,
        began INTEGER NOT NULL,
        PRIMARY KEY (gateway, era)
    ) WITHOUT ROWID;
    CREATE TABLE events (
        gateway INTEGER NOT NULL,
        at INTEGER NOT NULL,  -- Its time, but never before that of the event ahead of it
        era INTEGER NOT NULL,
        seq INTEGER NOT NULL,
        display INTEGER NOT NULL,  -- For the gateway's own, the gateway's id with a minus
        detail INTEGER NOT NULL,
        shift INTEGER NOT NULL,  -- Its own time is at + shift
        PRIMARY KEY (gateway, at, era, seq)
    ) WITHOUT ROWID;
    CREATE INDEX events_by_display ON events (display, at, era, seq);
    -- The other members of an event, as JSON. Most events share theirs with thousands.
    CREATE TABLE details (
        id INTEGER PRIMARY KEY,
        json TEXT NOT NULL,
        utc_offset INTEGER NOT NULL,
        needed_until INTEGER NOT NULL,
        UNIQUE (json, utc_offset)
    );
    -- See holes.hpp.
    CREATE TABLE holes (
        gateway INTEGER NOT NULL,
        era INTEGER NOT NULL,
        after_seq INTEGER NOT NULL,
        before_seq INTEGER NOT NULL,
        earliest INTEGER NOT NULL,
        since INTEGER NOT NULL,
        until INTEGER NOT NULL,
        ends_at_start INTEGER NOT NULL,
        state INTEGER NOT NULL,
        PRIMARY KEY (gateway, era, after_seq)
    ) WITHOUT ROWID;
    -- See standing.hpp. Each holds until the display's next.
    CREATE TABLE transitions (
        display INTEGER NOT NULL,
        time INTEGER NOT NULL,
        standing INTEGER NOT NULL,
        PRIMARY KEY (display, time)
    ) WITHOUT ROWID;
    -- In tenths of a degree, for the `width` seconds from `start`.
    CREATE TABLE temperatures (
        width INTEGER NOT NULL,
        start INTEGER NOT NULL,
        display INTEGER NOT NULL,
        highest INTEGER NOT NULL,
        last INTEGER NOT NULL,
        PRIMARY KEY (width, start, display)
    ) WITHOUT ROWID;
)";

/// A power cut can cost the last transactions, whose events the gateways then hand over again.
constexpr const char* recording_settings = R"(
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    PRAGMA temp_store = MEMORY;
    PRAGMA cache_size = -8192;
    PRAGMA wal_autocheckpoint = 4000;
    PRAGMA journal_size_limit = 16777216;
)";

Database open_checked(const std::filesystem::path& file, Database::Access access) {
    Database database{file, access};
    if (access == Database::Access::read_only) {
        database.run("PRAGMA locking_mode = EXCLUSIVE");
    }
    demand_known_format(file, database.number("PRAGMA user_version"), history_format);
    return database;
}

}  // namespace

Database open_to_record(const std::filesystem::path& file) {
    demand_usable(file, history_format);
    Database database = open_checked(file, Database::Access::write);
    const bool is_new = database.number("SELECT count(*) FROM sqlite_schema") == 0;
    if (!is_new && database.number("SELECT count(*) FROM sqlite_schema WHERE name IN "
                                   "('gateways', 'displays', 'eras', 'events', 'details', 'holes', "
                                   "'transitions', 'temperatures')") != 8) {
        throw DatabaseError{DatabaseError::Cause::damaged, "it lacks the history's tables"};
    }
    database.run(recording_settings);
    // The format is written each time, which shows at once whether the disk takes anything.
    database.run(fmt::format(
        "BEGIN; {} UPDATE gateways SET is_in_step = 0; PRAGMA user_version = {}; COMMIT",
        is_new ? history_tables : "", history_format));
    database.tidy_up_on_closing(true);
    return database;
}

Database open_to_read(const std::filesystem::path& file) try {
    return open_checked(file, Database::Access::read);
} catch (const DatabaseError&) {
    // A disk that is full or read-only has no room for SQLite's locks.
    return open_checked(file, Database::Access::read_only);
}

bool delete_old_history(Database& database, WallTime before, RowId& progress) {
    constexpr std::int64_t most_at_once = 5000;
    const auto gateway = database.first("SELECT id FROM gateways WHERE id > ? LIMIT 1", {progress});
    if (!gateway) {
        database.change("DELETE FROM details WHERE needed_until < ?", {before});
        return false;
    }
    if (database.change(R"(
            DELETE FROM events WHERE (gateway, at, era, seq) IN (
                SELECT gateway, at, era, seq FROM events WHERE gateway = ? AND at < ? LIMIT ?))",
                        {*gateway, before, most_at_once}) == most_at_once) {
        return true;
    }
    database.change("DELETE FROM holes WHERE gateway = ? AND until < ?", {*gateway, before});
    database.change(R"(
        DELETE FROM eras WHERE gateway = ?1 AND era < (
            SELECT max(era) FROM eras WHERE gateway = ?1 AND began < ?2))",
                    {*gateway, before});
    // A display's last transition from before still says how it went on.
    for (const auto display =
             database.query("SELECT id FROM displays WHERE gateway = ?", {*gateway});
         display->next();) {
        database.change(R"(
            DELETE FROM transitions WHERE display = ?1 AND time < (
                SELECT max(time) FROM transitions WHERE display = ?1 AND time <= ?2))",
                        {display->number(0), before});
    }
    progress = *gateway;
    return true;
}

}  // namespace d2m::dashboard

#include "gateway/store/state_file.hpp"

#include "gateway/store/database_file.hpp"
#include "gateway/store/state_tables.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Cause = DatabaseError::Cause;

/// Small pages and a short log that is written over again keep a batch to a block or two of the
/// card. With the lock held for good, SQLite needs no file of shared memory.
constexpr const char* settings = R"(
    PRAGMA page_size = 1024;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA wal_autocheckpoint = 200;
    PRAGMA journal_size_limit = 1048576;
)";

/// Linux makes a failing card read-only, and what is on it still holds.
StoredState read_without_writing(const std::filesystem::path& file) try {
    Database database{file, Database::Access::read_only};
    database.run("PRAGMA locking_mode = EXCLUSIVE");
    return database.number("PRAGMA user_version") <= state_format ? read_state(database)
                                                                  : StoredState{};
} catch (const DatabaseError&) {
    return {};
}

}  // namespace

StoredState StateFile::load() {
    try {
        open();
        return written_;
    } catch (const DatabaseError& error) {
        database_.reset();
        return error.cause == Cause::forbidden ? read_without_writing(file_) : StoredState{};
    }
}

DiskReply StateFile::serve(const DiskRequest& request) {
    try {
        const bool had_journal = !written_.journal.empty();
        if (std::error_code error; !database_ || !exists(file_, error)) {
            open();
        }
        const bool has_begun_afresh = had_journal && written_.journal.empty();
        EventPage page;
        if (const auto* batch = std::get_if<Batch>(&request)) {
            write_batch(*database_, *batch, written_, most_bytes_);
            written_ = batch->state;
        } else {
            page = read_events(*database_, std::get<EventQuery>(request));
        }
        page.has_begun_afresh = has_begun_afresh;
        return page;
    } catch (const DatabaseError& error) {
        database_.reset();
        return std::unexpected(explain(error));
    }
}

void StateFile::open() {
    database_.reset();
    std::error_code error;
    if (!is_directory(folder_, error)) {
        throw DatabaseError{
            Cause::other, "there is no such folder; create it, or correct state_dir in [gateway]"};
    }
    demand_usable(file_, state_format);
    try {
        open_as_it_is();
    } catch (const DatabaseError& failure) {
        if (failure.cause != Cause::damaged) {
            throw;
        }
        database_.reset();
        set_aside(file_, failure.what());
        open_as_it_is();
    }
}

void StateFile::open_as_it_is() {
    Database& database = database_.emplace(file_);
    database.run(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -128");
    const std::int64_t format = database.number("PRAGMA user_version");
    demand_known_format(file_, format, state_format);
    if (Statement check = database.prepare("PRAGMA quick_check(1)");
        check.next() && check.text(0) != "ok") {
        throw DatabaseError{Cause::damaged, check.text(0)};
    }
    const std::int64_t own_tables = database.number(
        "SELECT count(*) FROM sqlite_schema WHERE name IN ('gateway', 'schedules', 'overrides', "
        "'events')");
    const bool is_new = database.number("SELECT count(*) FROM sqlite_schema") == 0;
    if (!is_new && (format < 1 || own_tables != 4)) {
        throw DatabaseError{Cause::damaged, "it lacks the gateway's tables"};
    }
    database.run(settings);
    if (is_new) {
        create_tables(database);
    }
    upgrade_tables(database);
    written_ = read_state(database);
    database.tidy_up_on_closing(true);
}

std::string StateFile::explain(const DatabaseError& error) const {
    const char* advice = "";
    if (error.cause == Cause::full) {
        advice = "; free some space there";
    } else if (error.cause == Cause::forbidden) {
        advice = "; let the gateway's user write there, and check that the disk is not read-only";
    } else if (error.cause == Cause::in_use) {
        advice = "; give each gateway a state_dir of its own";
    }
    return fmt::format("cannot store anything in {}: {}{}", printable(folder_.string()),
                       error.what(), advice);
}

}  // namespace d2m

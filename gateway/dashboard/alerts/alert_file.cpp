#include "gateway/dashboard/alerts/alert_file.hpp"

#include <unistd.h>

#include "gateway/store/database_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr int alerts_format = 1;
constexpr int reserved_bytes = 128 * 1024;

Database open_as_it_is(const std::filesystem::path& file) {
    demand_usable(file, alerts_format);
    Database database{file};
    // The file and its rollback journal both keep their size, so that a disk which fills up later
    // still has room for a few hundred problems.
    database.run("PRAGMA journal_mode = PERSIST");
    if (database.number("PRAGMA user_version") == 0) {
        database.run(fmt::format(R"(
            BEGIN;
            CREATE TABLE alerts (json TEXT NOT NULL);
            INSERT INTO alerts VALUES (zeroblob({0}));
            PRAGMA user_version = {1};
            COMMIT;
            UPDATE alerts SET json = randomblob({0});
            UPDATE alerts SET json = '{{}}')",
                                 reserved_bytes, alerts_format));
    }
    database.number("SELECT length(json) FROM alerts");
    return database;
}

}  // namespace

Database AlertFile::open() try { return open_as_it_is(file_); } catch (const DatabaseError& error) {
    if (error.cause != DatabaseError::Cause::damaged) {
        throw;
    }
    set_aside(file_, error.what());
    return open_as_it_is(file_);
}

Document AlertFile::load() try {
    if (std::error_code error; !exists(file_, error)) {
        return {};
    }
    const bool is_writable = ::access(file_.c_str(), W_OK) == 0;
    Database database = is_writable ? open() : Database{file_, Database::Access::read};
    const auto row = database.query("SELECT json FROM alerts", {});
    return row->next() ? parse_document(row->text(0)) : Document();
} catch (const DatabaseError& error) {
    set_error(error.what());
    return {};
}

void AlertFile::save(const Document& state) try {
    if (!file_.empty()) {
        open().change("UPDATE alerts SET json = ?", {text_of(state)});
        error_.clear();
    }
} catch (const DatabaseError& error) {
    set_error(error.what());
}

void AlertFile::set_error(const std::string& cause) {
    const bool is_news = error_.empty();
    error_ = fmt::format("a restart may repeat alerts, because {} cannot be used: {}",
                         printable(file_.string()), cause);
    if (is_news) {
        log::warning("{}", error_);
    }
}

}  // namespace d2m::dashboard

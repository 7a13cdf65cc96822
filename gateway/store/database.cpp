#include "gateway/store/database.hpp"

#include <bit>
#include <cstring>

#include <fmt/core.h>
#include <sqlite3.h>

namespace d2m {
namespace {

/// A gateway that is being restarted may still have the file for a moment.
constexpr int milliseconds_to_wait_for_lock = 2000;

DatabaseError::Cause cause_of(int code, int system_error) {
    using enum DatabaseError::Cause;
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
        return damaged;
    }
    if (code == SQLITE_BUSY) {
        return in_use;
    }
    if (code == SQLITE_FULL || system_error == ENOSPC || system_error == EDQUOT) {
        return full;
    }
    return code == SQLITE_READONLY || code == SQLITE_CANTOPEN ? forbidden : other;
}

void check(sqlite3* database, int code) {
    if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE) {
        return;
    }
    const int system_error =
        code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(database) : 0;
    throw DatabaseError{
        cause_of(code, system_error),
        fmt::format("{}{}{}", sqlite3_errmsg(database), system_error != 0 ? ": " : "",
                    system_error != 0 ? std::strerror(system_error) : "")};
}

/// Without `immutable`, SQLite would try to create a write-ahead log. With it, it would ignore one.
std::string uri_of(const std::filesystem::path& file, Database::Access access) {
    std::error_code error;
    std::string uri = "file://";
    for (const char byte : absolute(file, error).string()) {
        uri += byte == '%' || byte == '?' || byte == '#'
                   ? fmt::format("%{:02X}", static_cast<int>(byte))
                   : std::string(1, byte);
    }
    if (access == Database::Access::read_only) {
        uri += exists(std::filesystem::path{file} += "-wal", error) ? "?vfs=unix-none"
                                                                    : "?immutable=1";
    }
    return uri;
}

}  // namespace

Statement::Statement(sqlite3* database, const char* sql)
    : database_(database), statement_(nullptr, sqlite3_finalize) {
    sqlite3_stmt* prepared = nullptr;
    check(database, sqlite3_prepare_v2(database, sql, -1, &prepared, nullptr));
    statement_.reset(prepared);
}

Statement& Statement::with(std::initializer_list<SqlValue> values) {
    // SQLITE_TRANSIENT, without its C cast.
    const auto copy_it = std::bit_cast<sqlite3_destructor_type>(std::intptr_t{-1});
    reset();
    sqlite3_clear_bindings(statement_.get());
    int place = 0;
    for (const SqlValue& value : values) {
        ++place;
        if (const auto* number = std::get_if<std::int64_t>(&value)) {
            check(database_, sqlite3_bind_int64(statement_.get(), place, *number));
        } else if (const auto* time = std::get_if<WallTime>(&value)) {
            check(database_,
                  sqlite3_bind_int64(statement_.get(), place, time->time_since_epoch().count()));
        } else if (const auto* decimal = std::get_if<double>(&value)) {
            check(database_, sqlite3_bind_double(statement_.get(), place, *decimal));
        } else if (const auto* text = std::get_if<std::string_view>(&value)) {
            check(database_,
                  sqlite3_bind_text64(statement_.get(), place, text->empty() ? "" : text->data(),
                                      text->size(), copy_it, SQLITE_UTF8));
        }
    }
    return *this;
}

void Statement::reset() {
    sqlite3_reset(statement_.get());
}

bool Statement::next() {
    const int code = sqlite3_step(statement_.get());
    check(database_, code);
    return code == SQLITE_ROW;
}

bool Statement::is_null(int column) const {
    return sqlite3_column_type(statement_.get(), column) == SQLITE_NULL;
}

std::int64_t Statement::number(int column) const {
    return sqlite3_column_int64(statement_.get(), column);
}

double Statement::decimal(int column) const {
    return sqlite3_column_double(statement_.get(), column);
}

std::string Statement::text(int column) const {
    const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_.get(), column));
    const auto size = static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column));
    return bytes != nullptr ? std::string{bytes, size} : "";
}

Database::Database(const std::filesystem::path& file, Access access)
    : handle_(nullptr, sqlite3_close_v2) {
    sqlite3* opened = nullptr;
    const int flags =
        access == Access::write ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY;
    const int code = sqlite3_open_v2(uri_of(file, access).c_str(), &opened,
                                     flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(opened);
    check(opened, code);
    sqlite3_busy_timeout(opened, milliseconds_to_wait_for_lock);
    tidy_up_on_closing(false);
}

void Database::run(const std::string& sql) {
    check(handle_.get(), sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

std::int64_t Database::number(const char* sql) {
    Statement statement = prepare(sql);
    return statement.next() ? statement.number(0) : 0;
}

Database::Rows Database::query(const char* sql, std::initializer_list<SqlValue> values) {
    Statement& statement = prepared_.try_emplace(sql, handle_.get(), sql).first->second;
    return {&statement.with(values), [](Statement* used) { used->reset(); }};
}

std::optional<std::int64_t> Database::first(const char* sql,
                                            std::initializer_list<SqlValue> values) {
    const Rows row = query(sql, values);
    return row->next() && !row->is_null(0) ? std::optional{row->number(0)} : std::nullopt;
}

std::int64_t Database::change(const char* sql, std::initializer_list<SqlValue> values) {
    query(sql, values)->next();
    return sqlite3_changes64(handle_.get());
}

void Database::tidy_up_on_closing(bool does) {
    sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, does ? 0 : 1, nullptr);
}

}  // namespace d2m

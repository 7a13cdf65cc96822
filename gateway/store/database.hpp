#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <variant>

#include "support/time.hpp"

struct sqlite3;
struct sqlite3_stmt;

/// As much of SQLite as the gateway and the dashboard need. Whatever fails throws a
/// `DatabaseError`.
namespace d2m {

class DatabaseError : public std::runtime_error {
public:
    enum class Cause : std::uint8_t { damaged, full, forbidden, in_use, other };

    DatabaseError(Cause its_cause, const std::string& text)
        : runtime_error(text), cause(its_cause) {}

    Cause cause;
};

using SqlValue = std::variant<std::nullptr_t, std::int64_t, double, std::string_view, WallTime>;

inline std::int64_t as_number(bool value) {
    return value ? 1 : 0;
}

class Statement {
public:
    Statement(sqlite3* database, const char* sql);

    /// Starts it afresh with these values.
    Statement& with(std::initializer_list<SqlValue> values);
    /// False when there are no more rows.
    bool next();
    /// Lets go of its rows, and of the file.
    void reset();

    [[nodiscard]] bool is_null(int column) const;
    [[nodiscard]] std::int64_t number(int column) const;
    [[nodiscard]] WallTime time(int column) const {
        return WallTime{std::chrono::seconds{number(column)}};
    }
    [[nodiscard]] double decimal(int column) const;
    [[nodiscard]] std::string text(int column) const;

private:
    sqlite3* database_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

/// Only one thread at a time may use it.
class Database {
public:
    enum class Access : std::uint8_t {
        write,  ///< It creates the file if there is none.
        read,
        read_only,  ///< For a disk on which nothing can be created, not even a lock.
    };

    explicit Database(const std::filesystem::path& file, Access access = Access::write);

    /// For one or more statements without values.
    void run(const std::string& sql);
    Statement prepare(const char* sql) { return {handle_.get(), sql}; }
    /// The first value of the first row.
    std::int64_t number(const char* sql);

    /// The next three prepare their SQL only once, and know it by its address. So it must be a
    /// literal.

    using Rows = std::unique_ptr<Statement, void (*)(Statement*)>;
    Rows query(const char* sql, std::initializer_list<SqlValue> values);
    /// The first value of the first row, unless that is null.
    std::optional<std::int64_t> first(const char* sql, std::initializer_list<SqlValue> values);
    /// Returns how many rows it has changed.
    std::int64_t change(const char* sql, std::initializer_list<SqlValue> values);

    /// Whether closing may move the write-ahead log into the file. At first it may not.
    void tidy_up_on_closing(bool does);

private:
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
    std::unordered_map<const char*, Statement> prepared_;
};

}  // namespace d2m

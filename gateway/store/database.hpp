#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <variant>

struct sqlite3;
struct sqlite3_stmt;

/// As much of SQLite as the gateway needs. Whatever fails throws a `DatabaseError`.
namespace d2m {

class DatabaseError : public std::runtime_error {
public:
    enum class Cause : std::uint8_t { damaged, full, forbidden, in_use, other };

    DatabaseError(Cause its_cause, const std::string& text)
        : runtime_error(text), cause(its_cause) {}

    Cause cause;
};

using SqlValue = std::variant<std::nullptr_t, std::int64_t, std::string_view>;

class Statement {
public:
    Statement(sqlite3* database, const char* sql);

    /// Starts it afresh with these values, which must outlive its rows.
    Statement& with(std::initializer_list<SqlValue> values);
    /// False when there are no more rows.
    bool next();

    [[nodiscard]] bool is_null(int column) const;
    [[nodiscard]] std::int64_t number(int column) const;
    [[nodiscard]] std::string text(int column) const;

private:
    sqlite3* database_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
};

/// Only one thread at a time may use it.
class Database {
public:
    enum class Access : std::uint8_t {
        write,      ///< It creates the file if there is none.
        read_only,  ///< For a disk on which nothing can be created, not even a lock.
    };

    explicit Database(const std::filesystem::path& file, Access access = Access::write);

    /// For one or more statements without values.
    void run(const std::string& sql);
    Statement prepare(const char* sql) { return {handle_.get(), sql}; }
    /// The first value of the first row.
    std::int64_t number(const char* sql);
    /// Whether closing may move the write-ahead log into the file. At first it may not.
    void tidy_up_on_closing(bool does);

private:
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

}  // namespace d2m

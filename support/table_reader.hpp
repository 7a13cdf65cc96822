#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/time.hpp"
#include "support/toml_document.hpp"

namespace d2m {

/// A finite number, whether or not it is in quotes.
std::optional<double> number_in(const TomlNode& node);

/// Typed access to one TOML table. A wrong value is reported and then treated as absent, so that
/// reading goes on and finds the other mistakes too. The keys asked for are the known ones.
class TableReader {
public:
    /// `path` names the table in messages, as in "displays.entrance".
    TableReader(const TomlNode& table, std::string path, Problems& problems);

    std::optional<std::string> text(std::string_view key);
    std::optional<int> integer(std::string_view key, int lowest, int highest);
    std::optional<double> number(std::string_view key);
    std::optional<bool> boolean(std::string_view key);
    std::optional<Duration> duration(std::string_view key, Duration shortest, Duration longest);
    std::vector<std::string> texts(std::string_view key);
    /// The position in `names` of the key's text, whatever its case.
    std::optional<std::size_t> choice(std::string_view key, std::span<const std::string> names);
    /// A nested table; an absent one reads as empty.
    TableReader table(std::string_view key);
    /// One of `entries()` as a table.
    TableReader table(const TomlNode& entry);
    /// The value whatever its type, or null.
    const TomlNode* node(std::string_view key);

    [[nodiscard]] bool has(std::string_view key) const;
    [[nodiscard]] std::span<const TomlNode> entries() const { return entries_; }

    /// Reports the key if it is absent. `example` is a value for it, as TOML.
    void require(std::string_view key, std::string_view example);
    /// Reports a mistake at the key's line, or at the table's if the key is absent.
    void report(std::string_view key, std::string_view cause_and_fix);
    void report(const TomlNode& at, std::string_view cause_and_fix);
    /// Reports each key that was never asked for. Call it last.
    void reject_unknown_keys();

private:
    [[nodiscard]] const TomlNode* find(std::string_view key) const;
    const TomlNode* typed(std::string_view key, TomlNode::Type type, std::string_view expected);
    [[nodiscard]] Origin origin_of_absent(std::string_view key) const;
    [[nodiscard]] std::string place() const;

    std::span<const TomlNode> entries_;
    Origin origin_;
    std::string path_;
    Problems* problems_;
    std::vector<std::string> known_keys_;
};

}  // namespace d2m

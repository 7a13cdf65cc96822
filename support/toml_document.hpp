#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace d2m {

/// Where something was written: a line of a file, or (with line 0) a whole file or a variable.
struct Origin {
    std::shared_ptr<const std::string> source;
    std::size_t line = 0;
    bool is_path = false;  ///< The source is a key, such as "displays.hall.port".

    static constexpr std::string_view built_in = "(built in) ";
    [[nodiscard]] bool is_built_in() const { return source && source->starts_with(built_in); }
};

Origin origin_named(std::string source);

/// The mistakes found in the user's files, collected so that all are reported in one go.
class Problems {
public:
    void add(const Origin& origin, std::string_view cause_and_fix);
    void add_mistakes_of(const Problems& other);
    void add_warnings_of(const Problems& other) {
        warnings_.insert(warnings_.end(), other.warnings_.begin(), other.warnings_.end());
    }
    /// For something that is probably wrong, but does not keep the file from being used.
    void warn(const Origin& origin, std::string_view cause_and_fix);
    [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
    [[nodiscard]] std::size_t count() const { return count_; }
    /// As a line of the report, for problems that have a mistake.
    [[nodiscard]] std::string first_mistake() const { return kept_.front().text(); }
    /// A `file:line: cause; fix` line for each warning, and for each mistake in the order of the
    /// files.
    [[nodiscard]] std::string report() const;
    /// Each mistake under the key that is its origin. One with another origin has that in its text.
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> by_path() const;

private:
    struct Problem {
        std::string source;
        std::size_t line = 0;
        std::string message;
        bool is_path = false;
        [[nodiscard]] std::string text() const;
        auto operator<=>(const Problem&) const = default;
    };
    std::vector<Problem> kept_;
    std::vector<std::string> warnings_;
    std::size_t count_ = 0;
};

/// A TOML value. Unlike the parser's own tree it keeps a table's keys in the order written, and can
/// be merged with another file's without forgetting where each value came from.
struct TomlNode {
    enum class Type : std::uint8_t { table, array, text, integer, decimal, boolean, date };

    Type type = Type::table;
    Origin origin;
    std::string key;
    std::string text;   ///< Also a date or a time, as in ISO 8601.
    double number = 0;  ///< Also a boolean, as 0 or 1.
    std::vector<TomlNode> children;

    [[nodiscard]] const TomlNode* find(std::string_view child_key) const;
    /// A hash of the content, which comments and line numbers do not change.
    [[nodiscard]] std::size_t fingerprint() const;
};

std::optional<TomlNode> parse_toml(std::string_view text, const std::string& source,
                                   Problems& problems);
std::optional<TomlNode> load_toml(const std::filesystem::path& path, Problems& problems);

}  // namespace d2m

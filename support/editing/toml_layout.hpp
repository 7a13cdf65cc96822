#pragma once

#include <optional>
#include <vector>

#include "support/editing/saved_text.hpp"

namespace d2m {

/// Where everything stands in a TOML file. The parser does not tell that of comments and commas, or
/// which way a table was written.
struct TomlLayout {
    /// The keys that lead to a value. A position in a list is `index_key`.
    using Path = std::vector<std::string>;
    static std::string index_key(std::size_t index) { return '\xFF' + std::to_string(index); }

    /// A key with its value, or an element of a list.
    struct Item {
        Path path;
        std::size_t block = 0;
        std::size_t start = 0;
        std::size_t value = 0;
        std::size_t end = 0;
        std::optional<std::size_t> comma;  ///< The one behind it.
    };
    struct Block {
        enum class Kind : std::uint8_t { section, inline_table, list };

        Kind kind = Kind::section;
        Path path;
        std::size_t start = 0;  ///< Of a section's header, or else of all between the brackets.
        std::size_t end = 0;
        std::vector<std::size_t> items;
    };

    /// The text must be valid TOML.
    explicit TomlLayout(const SavedText& text);

    /// Each is null if there is none.
    [[nodiscard]] const Item* item_at(const Path& path) const;
    [[nodiscard]] const Block* block_at(const Path& path) const;

    std::vector<Item> items;
    std::vector<Block> blocks;          ///< The first is the top of the file, which has no header.
    std::vector<std::size_t> comments;  ///< Where each begins.
};

/// Also if the two are equal.
bool is_within(const TomlLayout::Path& path, const TomlLayout::Path& outer);

}  // namespace d2m

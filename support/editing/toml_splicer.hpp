#pragma once

#include "support/editing/toml_layout.hpp"
#include "support/json.hpp"

namespace d2m {

/// Makes single changes to a TOML file, in the style of what stands around them. Comments and blank
/// lines always stay.
class TomlSplicer {
public:
    using Path = TomlLayout::Path;

    /// The file must be valid TOML.
    explicit TomlSplicer(std::string_view saved) : text_(saved), layout_(text_) {}

    /// A table that is written only by way of its members goes with the last of them.
    [[nodiscard]] bool has(const Path& path) const;
    /// Whether it is written as one value, and not as sections or dotted keys.
    [[nodiscard]] bool is_value(const Path& path) const { return layout_.item_at(path) != nullptr; }

    /// For a path that `is_value`.
    void replace(const Path& path, const Json& value);
    void remove(const Path& path);
    /// For a key that its table does not have. That table need not be there.
    void add(const Path& path, const Json& value);
    /// For a list that is not empty. If it is not a value, the element must be a table.
    void insert(const Path& list, std::size_t index, const Json& value);

    [[nodiscard]] std::string bytes() const { return text_.bytes(); }

private:
    using Item = TomlLayout::Item;
    using Block = TomlLayout::Block;
    struct Splice {
        std::size_t start = 0;
        std::size_t end = 0;
        std::u16string text;
    };

    void put(std::size_t start, std::size_t end, std::string_view text);
    void put_lines(std::size_t at, const std::string& lines);
    void put_section(std::size_t at, const std::string& lines);
    void cut_from_line(std::size_t start, std::size_t end);
    void cut_from_block(const Item& item);
    void rescue_comments(const Item& item);
    void apply();

    void add_to_block(const Block& block, const Path& path, const Json& value);
    void insert_into_value(const Block& list, std::size_t index, const Json& value);
    [[nodiscard]] const Block* block_for(const Path& table) const;
    [[nodiscard]] bool wants_section(const Block* block, const Path& path, const Json& value) const;
    [[nodiscard]] std::size_t end_of_sections(const Path& table) const;
    [[nodiscard]] std::string indent_at(std::size_t at) const;
    [[nodiscard]] std::string value_text(const Json& value, const std::string& indent) const;
    [[nodiscard]] std::string section_text(const Path& path, const Json& table,
                                           bool is_element) const;

    SavedText text_;
    TomlLayout layout_;
    std::vector<Splice> splices_;
};

}  // namespace d2m

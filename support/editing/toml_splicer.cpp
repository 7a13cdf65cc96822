#include "support/editing/toml_splicer.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/editing/toml_json.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using BlockKind = TomlLayout::Block::Kind;

std::string dotted(std::span<const std::string> path) {
    std::vector<std::string> keys;
    for (const std::string& key : path) {
        if (!key.starts_with('\xFF')) {
            keys.push_back(toml_key(key));
        }
    }
    return join(keys, ".");
}

TomlLayout::Path parent_of(TomlLayout::Path path) {
    path.pop_back();
    return path;
}

}  // namespace

bool TomlSplicer::has(const Path& path) const {
    const auto is_part = [&](const auto& each) { return is_within(each.path, path); };
    return std::ranges::any_of(layout_.items, is_part) ||
           std::ranges::any_of(layout_.blocks, is_part);
}

void TomlSplicer::put(std::size_t start, std::size_t end, std::string_view text) {
    splices_.push_back({start, end, text_.encoded(text)});
}

/// At the start of a line, or at the end of a file that lacks its last line ending.
void TomlSplicer::put_lines(std::size_t at, const std::string& lines) {
    put(at, at, text_.start_of_line(at) == at ? lines : "\n" + lines.substr(0, lines.size() - 1));
}

/// It takes a spare blank line if there is one, so that adding and removing do not pile them up.
void TomlSplicer::put_section(std::size_t at, const std::string& lines) {
    const auto is_blank = [&](std::size_t line) {
        return text_.skip_spaces(line) == text_.end_of_line(line);
    };
    const std::size_t next = text_.start_of_next_line(at);
    // At the end of the file, the blank line may be the one ahead.
    const std::size_t last_text = text_.units.find_last_not_of(u"\r\n");
    const bool follows_blank =
        at == text_.units.size() && text_.start_of_next_line(last_text + 1) < at;
    if (at < next && is_blank(at) && is_blank(next)) {
        put_lines(next, lines);
    } else {
        put_lines(at, at == text_.start() || follows_blank ? lines : "\n" + lines);
    }
}

/// The line goes too, unless something else is on it.
void TomlSplicer::cut_from_line(std::size_t start, std::size_t end) {
    const std::size_t line = text_.start_of_line(start);
    end = text_.skip_spaces(end);
    if (text_.skip_spaces(line) == start && end == text_.end_of_line(end)) {
        put(line, text_.start_of_next_line(end), "");
    } else {
        put(start, end, "");
    }
}

void TomlSplicer::cut_from_block(const Item& item) {
    const Block& block = layout_.blocks[item.block];
    const Item* before = block.items.size() > 1 ? &layout_.items[block.items.end()[-2]] : nullptr;
    if (item.comma == text_.skip_spaces(item.end)) {
        cut_from_line(item.start, *item.comma + 1);
    } else if (item.comma) {
        put(item.start, item.end, "");
        put(*item.comma, *item.comma + 1, "");
    } else if (before != nullptr && before->comma &&
               text_.skip_spaces(*before->comma + 1) == item.start) {
        put(*before->comma, item.end, "");
    } else {
        cut_from_line(item.start, item.end);
    }
}

/// Those within an item that is about to go move to lines of their own, ahead of its key's line.
void TomlSplicer::rescue_comments(const Item& item) {
    const Item* outermost = &item;
    while (layout_.blocks[outermost->block].kind != BlockKind::section) {
        outermost = layout_.item_at(layout_.blocks[outermost->block].path);
    }
    const std::size_t line = text_.start_of_line(outermost->start);
    for (const std::size_t comment : layout_.comments) {
        if (comment > item.start && comment < item.end) {
            splices_.push_back(
                {line, line,
                 text_.units.substr(comment, text_.start_of_next_line(comment) - comment)});
        }
    }
}

void TomlSplicer::apply() {
    std::ranges::stable_sort(splices_, {},
                             [](const Splice& each) { return std::pair{each.start, each.end}; });
    for (const Splice& splice : std::views::reverse(splices_)) {
        text_.units.replace(splice.start, splice.end - splice.start, splice.text);
    }
    splices_.clear();
    layout_ = TomlLayout{text_};
}

void TomlSplicer::replace(const Path& path, const Json& value) {
    const Item& item = *layout_.item_at(path);
    std::string text = layout_.blocks[item.block].kind == BlockKind::section
                           ? value_text(value, indent_at(item.start))
                           : toml_text(value, text_.is_utf8());
    if (value.is_string() && text_[item.value] == '\'' &&
        text.find_first_of("\\'") == std::string::npos) {
        text.front() = text.back() = '\'';
    }
    rescue_comments(item);
    put(item.value, item.end, text);
    apply();
}

void TomlSplicer::remove(const Path& path) {
    const auto is_inline_part = [&](const Item& item) {
        const Block& block = layout_.blocks[item.block];
        return block.kind != BlockKind::section && is_within(item.path, path) &&
               !is_within(block.path, path);
    };
    // One at a time, since each decides about the commas of the others.
    for (auto item = std::ranges::find_if(layout_.items, is_inline_part);
         item != layout_.items.end(); item = std::ranges::find_if(layout_.items, is_inline_part)) {
        const bool is_whole = item->path == path;
        rescue_comments(*item);
        cut_from_block(*item);
        apply();
        if (is_whole) {
            return;
        }
    }
    for (const Block& block : layout_.blocks) {
        if (block.kind == BlockKind::section && is_within(block.path, path)) {
            cut_from_line(block.start, block.end);
        }
    }
    for (const Item& item : layout_.items) {
        if (layout_.blocks[item.block].kind == BlockKind::section && is_within(item.path, path)) {
            rescue_comments(item);
            cut_from_line(item.start, item.end);
        }
    }
    apply();
}

/// The block that has a table's keys, be they dotted. Null if only sections below it imply it.
const TomlSplicer::Block* TomlSplicer::block_for(const Path& table) const {
    if (const Block* own = layout_.block_at(table)) {
        return own;
    }
    const auto dotted_key = std::ranges::find_if(layout_.items, [&](const Item& item) {
        return is_within(item.path, table) && layout_.blocks[item.block].path.size() < table.size();
    });
    return dotted_key != layout_.items.end() ? &layout_.blocks[dotted_key->block] : nullptr;
}

/// Tables near the top get sections, unless those beside them are written otherwise.
bool TomlSplicer::wants_section(const Block* block, const Path& path, const Json& value) const {
    if (!value.is_object() || path.size() > 2) {
        return false;
    }
    const auto is_table = [&](std::size_t index) {
        const Item& item = layout_.items[index];
        return item.path.size() > path.size() || text_[item.value] == '{';
    };
    return block == nullptr || path.size() == 1 ||
           (block->kind == BlockKind::section && block->path.size() == 1 &&
            std::ranges::none_of(block->items, is_table));
}

void TomlSplicer::add(const Path& path, const Json& value) {
    const Path table = parent_of(path);
    if (!has(table)) {
        add(table, Json{{path.back(), value}});
        return;
    }
    const Block* block = block_for(table);
    if (wants_section(block, path, value)) {
        put_section(end_of_sections(table), section_text(path, value, false));
    } else if (block != nullptr) {
        add_to_block(*block, path, value);
    } else {
        put_section(end_of_sections(table),
                    fmt::format("[{}]\n{} = {}\n", dotted(table), toml_key(path.back()),
                                value_text(value, "")));
    }
    apply();
}

void TomlSplicer::add_to_block(const Block& block, const Path& path, const Json& value) {
    const std::string key = dotted(std::span{path}.subspan(block.path.size()));
    const Path table = parent_of(path);
    const Item* last = nullptr;
    for (const std::size_t index : block.items) {
        if (is_within(layout_.items[index].path, table)) {
            last = &layout_.items[index];
        }
    }
    if (block.kind != BlockKind::section) {
        const std::string entry = fmt::format("{} = {}", key, toml_text(value, text_.is_utf8()));
        if (last != nullptr) {
            put(last->end, last->end, ", " + entry);
        } else {
            put(block.start, block.end, " " + entry + " ");
        }
    } else if (last != nullptr) {
        const std::string indent = indent_at(last->start);
        put_lines(text_.start_of_next_line(last->end),
                  fmt::format("{}{} = {}\n", indent, key, value_text(value, indent)));
    } else {
        put_lines(block.path.empty() ? block.start : text_.start_of_next_line(block.end),
                  fmt::format("{} = {}\n", key, value_text(value, "")));
    }
}

void TomlSplicer::insert(const Path& list, std::size_t index, const Json& value) {
    Path path = list;
    path.push_back(TomlLayout::index_key(index));
    if (is_value(list)) {
        insert_into_value(*layout_.block_at(list), index, value);
    } else if (const Block* next = layout_.block_at(path)) {
        // The comments right above a header belong to it.
        std::size_t line = text_.start_of_line(next->start);
        for (const std::size_t comment : std::views::reverse(layout_.comments)) {
            if (text_.start_of_next_line(comment) == line &&
                text_.skip_spaces(text_.start_of_line(comment)) == comment) {
                line = text_.start_of_line(comment);
            }
        }
        put_lines(line, section_text(path, value, true) + "\n");
    } else {
        put_section(end_of_sections(list), section_text(path, value, true));
    }
    apply();
}

void TomlSplicer::insert_into_value(const Block& list, std::size_t index, const Json& value) {
    const std::string text = toml_text(value, text_.is_utf8());
    const Item& neighbour = layout_.items[list.items[index == 0 ? 0 : index - 1]];
    const std::string indent = indent_at(neighbour.start);
    const bool starts_line =
        text_.skip_spaces(text_.start_of_line(neighbour.start)) == neighbour.start;
    const std::size_t end =
        text_.skip_spaces(neighbour.comma ? *neighbour.comma + 1 : neighbour.end);
    const bool ends_line = text_[end] == '#' || end == text_.end_of_line(end);
    if (index == 0) {
        put(neighbour.start, neighbour.start,
            text + (starts_line && ends_line ? ",\n" + indent : ", "));
    } else if (starts_line && ends_line) {
        put(neighbour.end, neighbour.end, neighbour.comma ? "" : ",");
        put_lines(text_.start_of_next_line(end), indent + text + (neighbour.comma ? ",\n" : "\n"));
    } else {
        put(neighbour.end, neighbour.end, ", " + text);
    }
}

/// Behind the last section within a table, and behind the comments that close it.
std::size_t TomlSplicer::end_of_sections(const Path& table) const {
    std::size_t end = text_.units.size();
    for (const Block& block : layout_.blocks) {
        if (!table.empty() && block.kind == BlockKind::section && is_within(block.path, table)) {
            end = text_.start_of_next_line(
                block.items.empty() ? block.end : layout_.items[block.items.back()].end);
        }
    }
    std::size_t past_comments = end;
    while (text_[text_.skip_spaces(past_comments)] == '#') {
        past_comments = text_.start_of_next_line(past_comments);
    }
    return text_[text_.skip_spaces(past_comments)] == '[' ? end : past_comments;
}

std::string TomlSplicer::indent_at(std::size_t at) const {
    std::string indent;
    for (at = text_.start_of_line(at); text_[at] == ' ' || text_[at] == '\t'; ++at) {
        indent += static_cast<char>(text_[at]);
    }
    return indent;
}

/// A list of tables or of lists gets a line for each.
std::string TomlSplicer::value_text(const Json& value, const std::string& indent) const {
    if (!value.is_array() || value.empty() || !value.front().is_structured()) {
        return toml_text(value, text_.is_utf8());
    }
    std::string text = "[\n";
    for (const Json& element : value) {
        text += fmt::format("{}  {},\n", indent, toml_text(element, text_.is_utf8()));
    }
    return text + indent + "]";
}

std::string TomlSplicer::section_text(const Path& path, const Json& table, bool is_element) const {
    std::string own;
    std::vector<std::string> sections;
    for (const auto& [key, value] : table.items()) {
        if (value.is_object() && path.size() == 1) {
            sections.push_back(section_text({path.front(), key}, value, false));
        } else {
            own += fmt::format("{} = {}\n", toml_key(key), value_text(value, ""));
        }
    }
    if (!own.empty() || sections.empty()) {
        const std::string header = is_element ? "[" + dotted(path) + "]" : dotted(path);
        sections.insert(sections.begin(), fmt::format("[{}]\n{}", header, own));
    }
    return join(sections, "\n");
}

}  // namespace d2m

#include "support/editing/toml_layout.hpp"

#include <algorithm>
#include <map>

#include "support/toml_document.hpp"

namespace d2m {
namespace {

class LayoutScanner {
public:
    using Path = TomlLayout::Path;
    using Kind = TomlLayout::Block::Kind;

    LayoutScanner(const SavedText& text, TomlLayout& layout)
        : text_(&text), layout_(&layout), at_(text.start()) {}

    void scan() {
        layout_->blocks.push_back({.start = at_, .end = at_});
        for (std::size_t section = 0; skip_blanks(), present() != 0;) {
            if (present() == '[') {
                section = layout_->blocks.size();
                scan_header();
            } else {
                scan_item(section);
            }
        }
    }

private:
    [[nodiscard]] char16_t present() const { return (*text_)[at_]; }

    /// Spaces, line endings and comments.
    void skip_blanks() {
        for (at_ = text_->skip_spaces(at_);
             present() == '#' || present() == '\r' || present() == '\n';) {
            if (present() == '#') {
                layout_->comments.push_back(at_);
            }
            at_ = text_->skip_spaces(text_->start_of_next_line(at_));
        }
    }

    void skip_string() {
        const char16_t quote = present();
        const std::u16string_view all = text_->units;
        const std::u16string triple(3, quote);
        const std::u16string delimiter =
            triple.substr(0, all.substr(at_).starts_with(triple) ? 3 : 1);
        for (at_ += delimiter.size();
             at_ < all.size() && !all.substr(at_).starts_with(delimiter);) {
            at_ += quote == '"' && present() == '\\' ? 2U : 1U;
        }
        // A multi-line string may have quotes of its own just before the closing ones.
        at_ = std::min(delimiter.size() == 1 ? at_ + 1 : all.find_first_not_of(quote, at_),
                       all.size());
    }

    std::string scan_key_part() {
        const std::size_t start = at_;
        if (present() != '"' && present() != '\'') {
            std::string key;
            for (; present() > ' ' && present() <= '~' &&
                   !std::u16string_view{u".=]"}.contains(present());
                 ++at_) {
                key += static_cast<char>(present());
            }
            return key;
        }
        skip_string();
        Problems problems;
        const auto parsed = parse_toml("key = " + text_->decoded(start, at_), "", problems);
        return parsed ? parsed->children.front().text : "";
    }

    /// It also passes the sign that ends the key.
    Path scan_key() {
        Path path;
        for (bool has_more = true; has_more; ++at_) {
            at_ = text_->skip_spaces(at_);
            path.push_back(scan_key_part());
            at_ = text_->skip_spaces(at_);
            has_more = present() == '.';
        }
        return path;
    }

    void scan_header() {
        const std::size_t start = at_;
        const std::size_t second_bracket = (*text_)[at_ + 1] == '[' ? 1 : 0;
        at_ += 1 + second_bracket;
        const Path keys = scan_key();
        at_ += second_bracket;
        Path path;
        for (const std::string& key : keys) {
            path.push_back(key);
            if (second_bracket == 1 && &key == &keys.back()) {
                ++list_lengths_[path];
            }
            if (const auto length = list_lengths_.find(path); length != list_lengths_.end()) {
                path.push_back(TomlLayout::index_key(length->second - 1));
            }
        }
        layout_->blocks.push_back({Kind::section, std::move(path), start, at_});
    }

    std::size_t scan_item(std::size_t block) {
        const std::size_t index = layout_->items.size();
        TomlLayout::Block& owner = layout_->blocks[block];
        TomlLayout::Item item{owner.path, block, at_};
        if (owner.kind == Kind::list) {
            item.path.push_back(TomlLayout::index_key(owner.items.size()));
        } else {
            std::ranges::move(scan_key(), std::back_inserter(item.path));
        }
        owner.items.push_back(index);
        item.value = at_ = text_->skip_spaces(at_);
        layout_->items.push_back(item);
        scan_value(item.path);
        layout_->items[index].end = at_;
        return index;
    }

    void scan_value(const Path& path) {
        if (present() == '"' || present() == '\'') {
            skip_string();
        } else if (present() == '[' || present() == '{') {
            scan_block(path);
        } else {
            // A date with a time can have a space in it.
            const std::size_t end =
                std::min(text_->units.find_first_of(u",]}#\r\n", at_ + 1), text_->units.size());
            while (text_->skip_spaces(at_) < end) {
                at_ = text_->skip_spaces(at_) + 1;
            }
        }
    }

    void scan_block(const Path& path) {
        const std::size_t block = layout_->blocks.size();
        layout_->blocks.push_back(
            {present() == '[' ? Kind::list : Kind::inline_table, path, ++at_});
        for (skip_blanks(); present() != ']' && present() != '}' && present() != 0; skip_blanks()) {
            const std::size_t item = scan_item(block);
            skip_blanks();
            if (present() == ',') {
                layout_->items[item].comma = at_++;
            }
        }
        layout_->blocks[block].end = at_++;
    }

    const SavedText* text_;
    TomlLayout* layout_;
    std::size_t at_;
    std::map<Path, std::size_t> list_lengths_;
};

}  // namespace

TomlLayout::TomlLayout(const SavedText& text) {
    LayoutScanner{text, *this}.scan();
}

const TomlLayout::Item* TomlLayout::item_at(const Path& path) const {
    const auto found = std::ranges::find(items, path, &Item::path);
    return found != items.end() ? &*found : nullptr;
}

const TomlLayout::Block* TomlLayout::block_at(const Path& path) const {
    const auto found = std::ranges::find(blocks, path, &Block::path);
    return found != blocks.end() ? &*found : nullptr;
}

bool is_within(const TomlLayout::Path& path, const TomlLayout::Path& outer) {
    return std::ranges::mismatch(outer, path).in1 == outer.end();
}

}  // namespace d2m

#include "support/table_reader.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {

using Type = TomlNode::Type;

std::optional<double> number_in(const TomlNode& node) {
    if (node.type == Type::integer || node.type == Type::decimal) {
        return std::isfinite(node.number) ? std::optional{node.number} : std::nullopt;
    }
    const std::string text = to_lower(trim(node.text));
    if (!text.starts_with("0x")) {
        return parse_number(text);
    }
    const std::string_view digits = std::string_view{text}.substr(2);
    std::uint32_t number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number, 16);
    return error == std::errc{} && end == digits.end() ? std::optional<double>{number}
                                                       : std::nullopt;
}

TableReader::TableReader(const TomlNode& table, std::string path, Problems& problems)
    : origin_(table.origin), path_(std::move(path)), problems_(&problems) {
    if (table.type == Type::table) {
        entries_ = table.children;
    } else {
        problems.add(origin_,
                     fmt::format("{0} must be a table; write [{0}] and put its keys below", path_));
    }
}

const TomlNode* TableReader::find(std::string_view key) const {
    const auto found = std::ranges::find(entries_, key, &TomlNode::key);
    return found == entries_.end() ? nullptr : &*found;
}

bool TableReader::has(std::string_view key) const {
    return find(key) != nullptr;
}

const TomlNode* TableReader::node(std::string_view key) {
    if (std::ranges::find(known_keys_, key) == known_keys_.end()) {
        known_keys_.emplace_back(key);
    }
    return find(key);
}

const TomlNode* TableReader::typed(std::string_view key, Type type, std::string_view expected) {
    const TomlNode* found = node(key);
    if (found == nullptr || found->type == type) {
        return found;
    }
    report(*found, fmt::format("{} must be {}", key, expected));
    return nullptr;
}

std::optional<std::string> TableReader::text(std::string_view key) {
    const TomlNode* found = typed(key, Type::text, "text; put it in quotes");
    return found != nullptr ? std::optional{found->text} : std::nullopt;
}

std::optional<int> TableReader::integer(std::string_view key, int lowest, int highest) {
    const std::string expected = fmt::format("a whole number from {} to {}", lowest, highest);
    const TomlNode* found = node(key);
    if (found == nullptr) {
        return std::nullopt;
    }
    const auto number = number_in(*found);
    if (!number || *number != std::round(*number)) {
        report(*found, fmt::format("{} must be {}", key, expected));
        return std::nullopt;
    }
    if (*number < lowest || *number > highest) {
        report(*found, fmt::format("{} = {} is out of range; use {}", key, *number, expected));
        return std::nullopt;
    }
    return static_cast<int>(*number);
}

std::optional<double> TableReader::number(std::string_view key) {
    const TomlNode* found = node(key);
    const auto number = found != nullptr ? number_in(*found) : std::nullopt;
    if (found != nullptr && !number) {
        report(*found, fmt::format("{} must be a number, such as 2 or 0.5", key));
    }
    return number;
}

std::optional<bool> TableReader::boolean(std::string_view key) {
    if (const TomlNode* found = node(key); found != nullptr) {
        if (const std::string word = to_lower(trim(found->text));
            word == "true" || word == "false") {
            return word == "true";
        }
    }
    const TomlNode* found = typed(key, Type::boolean, "true or false");
    return found != nullptr ? std::optional{found->number != 0} : std::nullopt;
}

std::optional<Duration> TableReader::duration(std::string_view key, Duration shortest,
                                              Duration longest) {
    const TomlNode* found = node(key);
    if (found == nullptr) {
        return std::nullopt;
    }
    const auto parsed = parse_duration(found->text, std::chrono::years{100});
    if (!parsed) {
        report(
            *found,
            fmt::format(R"({} must be a duration with its unit, such as "500ms", "10s" or "5min")",
                        key));
    } else if (*parsed < shortest || *parsed > longest) {
        report(*found, fmt::format("{} = {} is out of range; use {} to {}", key, quote(found->text),
                                   format_duration(shortest), format_duration(longest)));
        return std::nullopt;
    }
    return parsed;
}

std::vector<std::string> TableReader::texts(std::string_view key) {
    std::vector<std::string> all;
    if (const TomlNode* found = typed(key, Type::array, R"(a list, such as ["one", "two"])")) {
        for (const TomlNode& element : found->children) {
            if (element.type == Type::text) {
                all.push_back(element.text);
            } else {
                report(element,
                       fmt::format("{} must hold only text; put each entry in quotes", key));
            }
        }
    }
    return all;
}

std::optional<std::size_t> TableReader::choice(std::string_view key,
                                               std::span<const std::string> names) {
    const auto given = text(key);
    if (!given) {
        return std::nullopt;
    }
    const auto found = std::ranges::find(names, to_lower(trim(*given)));
    if (found == names.end()) {
        report(key, fmt::format("unknown {} {}; use one of: {}", key, quote(*given), join(names)));
        return std::nullopt;
    }
    return static_cast<std::size_t>(found - names.begin());
}

TableReader TableReader::table(std::string_view key) {
    const TomlNode* found = node(key);
    return found != nullptr ? table(*found)
                            : table(TomlNode{.origin = origin_, .key = std::string{key}});
}

TableReader TableReader::table(const TomlNode& entry) {
    return {entry, path_.empty() ? entry.key : fmt::format("{}.{}", path_, entry.key), *problems_};
}

void TableReader::require(std::string_view key, std::string_view example) {
    if (node(key) == nullptr) {
        problems_->add(
            origin_of_absent(key),
            fmt::format("{0} is missing {1}; add a line such as {0} = {2}", key, place(), example));
    }
}

void TableReader::report(std::string_view key, std::string_view cause_and_fix) {
    const TomlNode* found = find(key);
    problems_->add(found != nullptr ? found->origin : origin_of_absent(key), cause_and_fix);
}

void TableReader::report(const TomlNode& at, std::string_view cause_and_fix) {
    problems_->add(at.origin, cause_and_fix);
}

void TableReader::reject_unknown_keys() {
    for (const TomlNode& entry : entries_) {
        if (std::ranges::find(known_keys_, entry.key) == known_keys_.end()) {
            report(entry, fmt::format("unknown key {} {}; {}", quote(entry.key), place(),
                                      suggest(entry.key, known_keys_)));
        }
    }
}

Origin TableReader::origin_of_absent(std::string_view key) const {
    Origin origin = origin_;
    if (origin.is_path && !key.empty()) {
        origin.source = std::make_shared<const std::string>(
            fmt::format("{}.{}", origin.source->empty() ? path_ : *origin.source, key));
    }
    return origin;
}

std::string TableReader::place() const {
    return path_.empty() ? "at the top of the file" : fmt::format("in [{}]", path_);
}

}  // namespace d2m

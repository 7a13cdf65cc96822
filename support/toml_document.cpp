#include "support/toml_document.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>
#include <toml++/toml.h>

#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/toml_source.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_problems_kept = 200;

TomlNode convert(const toml::node& parsed, const Origin& file) {
    TomlNode node{.origin = {file.source, std::max<std::size_t>(1, parsed.source().begin.line)}};
    if (const auto* table = parsed.as_table()) {
        std::vector<std::pair<const toml::key*, const toml::node*>> entries;
        for (const auto& [key, value] : *table) {
            entries.emplace_back(&key, &value);
        }
        std::ranges::sort(entries, [](const auto& left, const auto& right) {
            return left.first->source().begin < right.first->source().begin;
        });
        for (const auto& [key, value] : entries) {
            node.children.push_back(convert(*value, file));
            node.children.back().key = key->str();
        }
    } else if (const auto* array = parsed.as_array()) {
        node.type = TomlNode::Type::array;
        for (const toml::node& element : *array) {
            node.children.push_back(convert(element, file));
        }
    } else if (const auto* text = parsed.as_string()) {
        node.type = TomlNode::Type::text;
        node.text = text->get();
    } else if (const auto* integer = parsed.as_integer()) {
        node.type = TomlNode::Type::integer;
        node.number = static_cast<double>(integer->get());
    } else if (const auto* decimal = parsed.as_floating_point()) {
        node.type = TomlNode::Type::decimal;
        node.number = decimal->get();
    } else if (const auto* boolean = parsed.as_boolean()) {
        node.type = TomlNode::Type::boolean;
        node.number = boolean->get() ? 1 : 0;
    } else {
        node.type = TomlNode::Type::date;
        if (const auto date = parsed.value<toml::date>()) {
            node.text = fmt::format("{:04}-{:02}-{:02}", date->year, date->month, date->day);
        } else if (const auto time = parsed.value<toml::time>()) {
            node.text = fmt::format("{:02}:{:02}:{:02}", time->hour, time->minute, time->second);
        }
    }
    return node;
}

/// The parser's message may quote what it saw, which on the wrong line is a password.
std::string explain(const toml::parse_error& error) {
    const std::string_view description = error.description();
    if (description.contains("redefine")) {
        return fmt::format("{}; remove or rename one of the two", description);
    }
    return fmt::format(
        "this is not valid TOML ({}); write key = value, with text and durations in straight "
        "quotes",
        description.substr(0, std::min(description.find(", saw"), description.find(": '"))));
}

bool has_backslash_in_character(std::string_view saved) {
    return !is_utf8(saved) && std::ranges::adjacent_find(saved, [](char first, char second) {
                                  return static_cast<unsigned char>(first) >= 0x80 &&
                                         second == '\\';
                              }) != saved.end();
}

}  // namespace

Origin origin_named(std::string source) {
    return {std::make_shared<const std::string>(std::move(source))};
}

void Problems::add(const Origin& origin, std::string_view cause_and_fix) {
    if (++count_ <= most_problems_kept) {
        kept_.push_back({*origin.source, origin.line, printable(cause_and_fix), origin.is_path});
    }
}

void Problems::add_mistakes_of(const Problems& other) {
    for (const Problem& problem : other.kept_) {
        if (kept_.size() < most_problems_kept) {
            kept_.push_back(problem);
        }
    }
    count_ += other.count_;
}

void Problems::warn(const Origin& origin, std::string_view cause_and_fix) {
    warnings_.push_back(
        Problem{*origin.source, origin.line, std::string{cause_and_fix}, origin.is_path}.text());
}

std::string Problems::Problem::text() const {
    return line == 0 || is_path ? fmt::format("{}: {}", printable(source), message)
                                : fmt::format("{}:{}: {}", printable(source), line, message);
}

std::string Problems::report() const {
    std::vector<Problem> sorted = kept_;
    std::ranges::sort(sorted);
    // A mistake in a model is met again by each model that extends it.
    sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
    std::string lines;
    for (const std::string& warning : warnings_) {
        lines += warning + "\n";
    }
    for (const Problem& problem : sorted) {
        lines += problem.text() + "\n";
    }
    if (count_ > kept_.size()) {
        lines += fmt::format("... and {} more\n", count_ - kept_.size());
    }
    return lines;
}

std::vector<std::pair<std::string, std::string>> Problems::by_path() const {
    std::vector<std::pair<std::string, std::string>> mistakes;
    mistakes.reserve(kept_.size());
    for (const Problem& problem : kept_) {
        mistakes.push_back(problem.is_path ? std::pair{problem.source, problem.message}
                                           : std::pair{std::string{}, problem.text()});
    }
    return mistakes;
}

const TomlNode* TomlNode::find(std::string_view child_key) const {
    const auto found = std::ranges::find(children, child_key, &TomlNode::key);
    return found == children.end() ? nullptr : &*found;
}

std::size_t TomlNode::fingerprint() const {
    std::string content =
        fmt::format("{} {} {} {} {}", std::to_underlying(type), number, key.size(), key, text);
    for (const TomlNode& child : children) {
        content += fmt::format(" {}", child.fingerprint());
    }
    return std::hash<std::string>{}(content);
}

std::optional<TomlNode> parse_toml(std::string_view text, const std::string& source,
                                   Problems& problems) {
    const Origin file = origin_named(source);
    if (const auto excess = find_excess(text)) {
        problems.add({file.source, excess->line}, excess->cause_and_fix);
        return std::nullopt;
    }
    try {
        return convert(toml::parse(with_plain_spaces(text)), file);
    } catch (const toml::parse_error& error) {
        problems.add({file.source, error.source().begin.line}, explain(error));
        return std::nullopt;
    }
}

std::optional<TomlNode> load_toml(const std::filesystem::path& path, Problems& problems) {
    const auto saved = read_file(path);
    if (!saved) {
        problems.add(origin_named(path),
                     fmt::format("cannot read this file: {}; check its path and permissions",
                                 saved.error()));
        return std::nullopt;
    }
    auto document = parse_toml(decode_text(*saved), path, problems);
    // In Shift JIS and GBK, half of a character can be a backslash, which breaks the TOML.
    const auto garbled = first_garbled_line(*saved);
    if (garbled || (!document && has_backslash_in_character(*saved))) {
        problems.warn({origin_named(path).source, garbled.value_or(0)},
                      "this text is not UTF-8, and does not look like Windows-1252 either, so it "
                      "comes out garbled; save the file as UTF-8");
    }
    return document;
}

}  // namespace d2m

#include "support/editing/toml_edit.hpp"

#include <map>
#include <ranges>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/difference.hpp"
#include "support/editing/toml_json.hpp"
#include "support/editing/toml_splicer.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {
namespace {

using TomlPath = TomlLayout::Path;

TomlPath path_below(TomlPath path, std::string key) {
    path.push_back(std::move(key));
    return path;
}

bool fits_into_toml(const Json& value) {
    constexpr double largest_exact = 9e15;
    if (value.is_structured()) {
        return std::all_of(value.begin(), value.end(), fits_into_toml);
    }
    return !value.is_null() &&
           !(value.is_number_integer() && std::abs(value.get<double>()) > largest_exact);
}

void change_value(TomlSplicer& file, const TomlPath& path, const Json& before, const Json& after);

/// It adds first, so that the table is still there to show its style.
void change_table(TomlSplicer& file, const TomlPath& path, const Json& before, const Json& after) {
    const Json patch = patch_between(before, after);
    for (const auto& [key, value] : patch.items()) {
        if (!before.contains(key)) {
            file.add(path_below(path, key), value);
        } else if (!value.is_null()) {
            change_value(file, path_below(path, key), before[key], after[key]);
        }
    }
    for (const auto& [key, value] : patch.items()) {
        if (value.is_null()) {
            file.remove(path_below(path, key));
        }
    }
    if (after.empty() && !file.has(path)) {
        file.add(path, after);
    }
}

/// From the end, so that the earlier positions still hold.
void change_list(TomlSplicer& file, const TomlPath& path, const Json& before, const Json& after) {
    const auto is_same = [&](std::size_t one, std::size_t other) {
        return same_json(before[one], after[other]);
    };
    const std::vector<Stretch> stretches = differences(before.size(), after.size(), is_same);
    for (const auto& [old_start, old_end, new_start, new_end] : std::views::reverse(stretches)) {
        const std::size_t paired = std::min(old_end - old_start, new_end - new_start);
        for (std::size_t index = old_end; index > old_start + paired; --index) {
            file.remove(path_below(path, TomlLayout::index_key(index - 1)));
        }
        for (std::size_t step = 0; new_start + step < new_end; ++step) {
            if (step < paired) {
                change_value(file, path_below(path, TomlLayout::index_key(old_start + step)),
                             before[old_start + step], after[new_start + step]);
            } else {
                file.insert(path, old_start + step, after[new_start + step]);
            }
        }
    }
}

void change_value(TomlSplicer& file, const TomlPath& path, const Json& before, const Json& after) {
    const auto is_table = [](const Json& element) { return element.is_object(); };
    const bool keeps_list =
        before.is_array() && after.is_array() && !before.empty() && !after.empty();
    if (before.is_object() && after.is_object()) {
        change_table(file, path, before, after);
    } else if (keeps_list &&
               (file.is_value(path) || std::all_of(after.begin(), after.end(), is_table))) {
        change_list(file, path, before, after);
    } else if (file.is_value(path)) {
        file.replace(path, after);
    } else {
        file.remove(path);
        file.add(path, after);
    }
}

/// As UTF-8, with as many lines as the file has.
std::string without_secrets(std::string_view saved) {
    SavedText text{saved};
    const TomlLayout layout{text};
    std::map<std::size_t, std::pair<std::size_t, std::u16string>, std::greater<>> hidden;
    const auto names_secret = [](const std::string& words) {
        return std::ranges::any_of(std::array{"password", "token", "://"}, [&](const char* sign) {
            return to_lower(words).contains(sign);
        });
    };
    for (const std::size_t comment : layout.comments) {
        if (const std::size_t end = text.end_of_line(comment);
            names_secret(text.decoded(comment, end))) {
            hidden[comment] = {end, u"# (hidden)"};
        }
    }
    for (const TomlLayout::Item& item : layout.items) {
        const std::string& key = item.path.back();
        if (key == "password" || key == "token" || key == "url" || key == "proxy") {
            std::u16string mask = u"(hidden)";
            std::ranges::copy_if(text.units.substr(item.value, item.end - item.value),
                                 std::back_inserter(mask),
                                 [](char16_t unit) { return unit == '\r' || unit == '\n'; });
            hidden[item.value] = {item.end, mask};
        }
    }
    std::size_t kept_until = text.units.size();
    std::vector<std::string> parts;
    for (const auto& [start, mask] : hidden) {
        parts.push_back(text.decoded(std::min(mask.first, kept_until), kept_until));
        parts.push_back(decode_text(std::string{mask.second.begin(), mask.second.end()}));
        kept_until = start;
    }
    parts.push_back(text.decoded(text.start(), kept_until));
    std::ranges::reverse(parts);
    return join(parts, "");
}

}  // namespace

std::expected<std::string, std::string> edit_toml(std::string_view saved, const Json& patch,
                                                  const std::string& source) {
    const auto before = toml_as_json(saved, source);
    if (!before) {
        return std::unexpected(before.error());
    }
    Json after = *before;
    after.merge_patch(patch);
    if (!after.is_object() || !fits_into_toml(after)) {
        return std::unexpected(
            "the patch must be an object, with no null in a list and no number of more than 15 "
            "digits");
    }
    TomlSplicer file{saved};
    change_table(file, {}, *before, after);
    std::string edited = file.bytes();
    if (const auto outcome = toml_as_json(edited, source);
        !outcome || !same_json(*outcome, after)) {
        return std::unexpected(fmt::format("this change cannot be written into {}; make it by hand",
                                           printable(source)));
    }
    return edited;
}

std::string diff_toml(std::string_view before, std::string_view after) {
    constexpr std::size_t longest = std::size_t{32} * 1024;
    const std::array texts{decode_text(before), decode_text(after), without_secrets(before),
                           without_secrets(after)};
    const auto olds = split(texts[0], '\n');
    const auto news = split(texts[1], '\n');
    const auto shown_olds = split(texts[2], '\n');
    const auto shown_news = split(texts[3], '\n');
    std::string diff;
    const auto add_lines = [&](char sign, std::span<const std::string_view> lines,
                               std::size_t start, std::size_t end) {
        for (; start < std::min(end, lines.size()) && diff.size() <= longest; ++start) {
            diff += fmt::format("{}{}\n", sign, lines[start]);
        }
    };
    const auto is_same = [&](std::size_t one, std::size_t other) {
        return olds[one] == news[other];
    };
    for (const auto& [old_start, old_end, new_start, new_end] :
         differences(olds.size(), news.size(), is_same)) {
        std::string_view header;
        for (const std::string_view line : shown_olds | std::views::take(old_start)) {
            header = line.starts_with('[') ? line.substr(0, line.find('#')) : header;
        }
        diff += fmt::format("@@ -{},{} +{},{} @@ {}\n", old_start + (old_end > old_start ? 1 : 0),
                            old_end - old_start, new_start + (new_end > new_start ? 1 : 0),
                            new_end - new_start, trim(header));
        add_lines('-', shown_olds, old_start, old_end);
        add_lines('+', shown_news, new_start, new_end);
        if (diff.size() > longest) {
            return diff + "... and more\n";
        }
    }
    return diff;
}

}  // namespace d2m

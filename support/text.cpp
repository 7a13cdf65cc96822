#include "support/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/json.hpp"

namespace d2m {
namespace {

/// The length of the UTF-8 sequence that starts the text, or 0 if it is malformed (RFC 3629).
std::size_t sequence_length(std::string_view text) {
    const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(text[at]); };
    const unsigned lead = byte(0);
    if (lead < 0x80) {
        return 1;
    }
    const std::size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    if (lead < 0xC2 || lead > 0xF4 || text.size() < length) {
        return 0;
    }
    unsigned code = lead & (0xFFU >> (length + 1));
    for (std::size_t at = 1; at < length; ++at) {
        if ((byte(at) & 0xC0U) != 0x80) {
            return 0;
        }
        code = (code << 6U) | (byte(at) & 0x3FU);
    }
    const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

bool is_control(std::string_view character) {
    const auto lead = static_cast<unsigned char>(character[0]);
    return lead < 0x20 || lead == 0x7F ||
           (lead == 0xC2 && static_cast<unsigned char>(character[1]) < 0xA0);
}

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t at = 1; at < row.size(); ++at) {
            const std::size_t replaced = diagonal + (letter == to[at - 1] ? 0 : 1);
            diagonal = row[at];
            row[at] = std::min({replaced, row[at] + 1, row[at - 1] + 1});
        }
    }
    return row.back();
}

std::string shift_letters(std::string_view text, char from, char to) {
    std::string shifted{text};
    for (char& letter : shifted) {
        if (letter >= from && letter < from + 26) {
            letter = static_cast<char>(letter - from + to);
        }
    }
    return shifted;
}

}  // namespace

std::string_view trim(std::string_view text) {
    constexpr std::string_view space = " \t\r\n";
    const std::size_t first = text.find_first_not_of(space);
    if (first == std::string_view::npos) {
        return {};
    }
    return text.substr(first, text.find_last_not_of(space) - first + 1);
}

std::string_view unquoted(std::string_view input) {
    input = trim(input);
    const bool quoted = input.size() >= 2 && input.starts_with('"') && input.ends_with('"');
    return quoted ? trim(input.substr(1, input.size() - 2)) : input;
}

std::string to_lower(std::string_view text) {
    return shift_letters(text, 'A', 'a');
}

std::string to_upper(std::string_view text) {
    return shift_letters(text, 'a', 'A');
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> parts;
    for (auto end = text.find(separator); end != std::string_view::npos;
         end = text.find(separator)) {
        parts.push_back(text.substr(0, end));
        text.remove_prefix(end + 1);
    }
    parts.push_back(text);
    return parts;
}

std::string join(std::span<const std::string> parts, std::string_view separator) {
    std::string joined;
    for (const std::string& part : parts) {
        if (&part != parts.data()) {
            joined += separator;
        }
        joined += part;
    }
    return joined;
}

std::vector<std::string> with_rest_counted(std::vector<std::string> names, std::size_t most) {
    if (names.size() > most) {
        names[most] = fmt::format("and {} more", names.size() - most);
        names.resize(most + 1);
    }
    return names;
}

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    if (text.starts_with('+') && !text.starts_with("+-")) {
        text.remove_prefix(1);
    }
    double number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc{} || end != text.end() || !std::isfinite(number)) {
        return std::nullopt;
    }
    return number == 0 ? 0.0 : number;  // No negative zero.
}

std::optional<int> parse_integer(std::string_view text, int lowest, int highest) {
    text = trim(text);
    int number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc{} || end != text.end() || number < lowest || number > highest) {
        return std::nullopt;
    }
    return number;
}

std::string format_number(double number) {
    return fmt::format("{}", number);
}

bool is_topic_name(std::string_view name) {
    constexpr std::string_view allowed =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    return !name.empty() && name.size() <= 64 &&
           name.find_first_not_of(allowed) == std::string_view::npos;
}

bool is_utf8(std::string_view text) {
    while (!text.empty()) {
        const std::size_t length = sequence_length(text);
        if (length == 0) {
            return false;
        }
        text.remove_prefix(length);
    }
    return true;
}

std::size_t count_characters(std::string_view text) {
    return static_cast<std::size_t>(std::ranges::count_if(
        text, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }));
}

std::string printable(std::string_view text) {
    std::string clean;
    while (!text.empty()) {
        const std::size_t length = sequence_length(text);
        if (length == 0 || is_control(text)) {
            clean += fmt::format("\\x{:02X}", static_cast<unsigned char>(text[0]));
            text.remove_prefix(1);
        } else {
            clean += text.substr(0, length);
            text.remove_prefix(length);
        }
    }
    return clean;
}

bool is_plain_text(std::string_view text) {
    while (!text.empty() && sequence_length(text) > 0 && !is_control(text)) {
        text.remove_prefix(sequence_length(text));
    }
    return text.empty();
}

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 80;
    return fmt::format("\"{}{}\"", printable(text.substr(0, longest)),
                       text.size() > longest ? "..." : "");
}

std::string toml_string(std::string_view text) {
    // JSON's escapes are TOML's too, except for the pairs that stand for one character.
    const std::string json = Json(text).dump(-1, ' ', true, Json::error_handler_t::replace);
    std::string toml;
    for (std::size_t at = 0; at < json.size();) {
        const auto unit_at = [&](std::size_t start) {
            return std::stoul(json.substr(start + 2, 4), nullptr, 16);
        };
        if (json.compare(at, 2, "\\u") == 0 && (unit_at(at) & 0xFC00U) == 0xD800) {
            toml += fmt::format("\\U{:08x}", 0x10000 + ((unit_at(at) & 0x3FFU) << 10U) +
                                                 (unit_at(at + 6) & 0x3FFU));
            at += 12;
        } else {
            const std::size_t size = json[at] == '\\' ? 2 : 1;
            toml += json.substr(at, size);
            at += size;
        }
    }
    return toml;
}

std::string toml_comment(std::string_view text) {
    std::string line = printable(text);
    std::ranges::replace_if(
        line, [](char byte) { return static_cast<unsigned char>(byte) > '~'; }, '?');
    return "# " + line + "\n";
}

std::optional<std::string> nearest(std::string_view name, std::span<const std::string> candidates) {
    const std::string wanted = to_lower(name.substr(0, 80));
    std::optional<std::string> best;
    std::size_t best_distance = std::string::npos;
    for (const std::string& candidate : candidates) {
        const std::string lower = to_lower(candidate);
        const std::size_t distance = edit_distance(wanted, lower);
        const bool close = distance <= std::max<std::size_t>(2, wanted.size() / 3) ||
                           (wanted.size() >= 3 && lower.contains(wanted));
        if (close && distance < best_distance) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

std::string suggest(std::string_view name, std::span<const std::string> candidates) {
    constexpr std::size_t most_listed = 20;
    if (const auto match = nearest(name, candidates)) {
        return fmt::format("did you mean {}?", quote(*match));
    }
    if (candidates.empty()) {
        return "there are none";
    }
    return fmt::format("use one of: {}{}",
                       join(candidates.first(std::min(most_listed, candidates.size()))),
                       candidates.size() > most_listed ? ", ..." : "");
}

}  // namespace d2m

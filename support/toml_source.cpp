#include "support/toml_source.hpp"

#include <algorithm>
#include <array>

namespace d2m {
namespace {

constexpr std::size_t most_dots_in_key = 8;
/// Ten thousand displays that use every key come to half of this.
constexpr std::size_t most_values = 400'000;

/// The position of the last character of the string that starts at `start`.
std::size_t end_of_string(std::string_view toml, std::size_t start) {
    const char quote = toml[start];
    const std::string triple(3, quote);
    const std::string_view delimiter =
        std::string_view{triple}.substr(0, toml.substr(start).starts_with(triple) ? 3 : 1);
    std::size_t at = start + delimiter.size();
    while (at < toml.size() && !toml.substr(at).starts_with(delimiter)) {
        at += quote == '"' && toml[at] == '\\' ? 2U : 1U;
    }
    // A multi-line string may have quotes of its own just before the closing ones.
    return delimiter.size() == 1 ? at
                                 : std::min(toml.find_first_not_of(quote, at), toml.size()) - 1;
}

/// The position of the last character of the string or comment at `start`, or else `start` itself.
std::size_t end_of_free_text(std::string_view toml, std::size_t start) {
    if (toml[start] == '"' || toml[start] == '\'') {
        return end_of_string(toml, start);
    }
    return toml[start] == '#' ? std::min(toml.find('\n', start), toml.size()) - 1 : start;
}

}  // namespace

std::string with_plain_spaces(std::string_view toml) {
    constexpr auto spaces = std::to_array<std::string_view>(
        {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"});
    std::string plain;
    for (std::size_t at = 0; at < toml.size();) {
        const auto* space = std::ranges::find_if(
            spaces, [&](std::string_view each) { return toml.substr(at).starts_with(each); });
        const std::size_t length =
            space != spaces.end() ? space->size() : end_of_free_text(toml, at) + 1 - at;
        plain += space != spaces.end() ? " " : toml.substr(at, length);
        at += length;
    }
    return plain;
}

std::optional<Excess> find_excess(std::string_view toml) {
    std::size_t dots = 0;
    std::size_t values = 0;
    for (std::size_t at = 0; at < toml.size(); ++at) {
        const char letter = toml[at];
        at = end_of_free_text(toml, at);
        if (letter == '\n') {
            dots = 0;
        } else if (std::string_view{".,=[{"}.contains(letter)) {
            dots = letter == '.' ? dots + 1 : 0;
            ++values;
        }
        if (dots > most_dots_in_key || values > most_values) {
            return Excess{
                1 + static_cast<std::size_t>(std::ranges::count(toml.substr(0, at), '\n')),
                values > most_values ? "the file has more than 400,000 keys and values; share its "
                                       "displays among several gateways"
                                     : "this key has too many parts; none has more than four, and "
                                       "text goes in quotes"};
        }
    }
    return std::nullopt;
}

}  // namespace d2m

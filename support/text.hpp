#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace d2m {

std::string_view trim(std::string_view text);
/// Trimmed, and without the double quotes around it if it has them.
std::string_view unquoted(std::string_view input);
/// ASCII only, whatever the locale.
std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(std::span<const std::string> parts, std::string_view separator = ", ");

/// At most this many names, and then one more that says "and 3 more".
std::vector<std::string> with_rest_counted(std::vector<std::string> names, std::size_t most);

/// The name of each element, as in `names_of(presets, &Preset::name)`.
template <typename Elements, typename Name>
std::vector<std::string> names_of(const Elements& elements, Name name) {
    std::vector<std::string> names;
    names.reserve(std::size(elements));
    for (const auto& element : elements) {
        names.push_back(std::invoke(name, element));
    }
    return names;
}

/// A finite decimal number that fills the text, apart from surrounding space.
std::optional<double> parse_number(std::string_view text);
/// A whole number from `lowest` to `highest`.
std::optional<int> parse_integer(std::string_view text, int lowest, int highest);
/// "30" and "41.5", never "30.0".
std::string format_number(double number);

/// Whether a name is 1 to 64 of A-Z, a-z, 0-9, _ and -, and so safe as one level of a topic.
bool is_topic_name(std::string_view name);
bool is_utf8(std::string_view text);
/// Of UTF-8, in which one can have several bytes.
std::size_t count_characters(std::string_view text);
/// Valid UTF-8 on one line: control characters and stray bytes become `\xNN`.
std::string printable(std::string_view text);
/// Whether `printable` would leave it as it is.
bool is_plain_text(std::string_view text);
/// Someone's text for use inside a message: printable, cut if long, and in quotes.
std::string quote(std::string_view text);

/// Any UTF-8 as a TOML string in plain ASCII, which reads the same in a file of any encoding.
std::string toml_string(std::string_view text);
/// Any text as one line of TOML comment in plain ASCII, with its line break.
std::string toml_comment(std::string_view text);

/// The candidate that `name` is most likely a slip for, if any is close.
std::optional<std::string> nearest(std::string_view name, std::span<const std::string> candidates);
/// The end of a message about an unknown name: the nearest candidate, or else all of them.
std::string suggest(std::string_view name, std::span<const std::string> candidates);

}  // namespace d2m

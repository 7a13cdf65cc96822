#include "support/text_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <optional>
#include <system_error>

#include "support/code_page.hpp"
#include "support/editing/saved_text.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t largest_file_bytes = std::size_t{8} * 1024 * 1024;
constexpr char32_t replacement_character = 0xFFFD;

std::string from_utf16(std::string_view saved, bool big_endian) {
    const auto unit = [&](std::size_t at) -> char32_t {
        const unsigned first = static_cast<unsigned char>(saved[at]);
        const unsigned second = static_cast<unsigned char>(saved[at + 1]);
        return big_endian ? (first << 8U) | second : (second << 8U) | first;
    };
    std::string text;
    for (std::size_t at = 0; at + 1 < saved.size(); at += 2) {
        char32_t code = unit(at);
        if ((code & 0xFC00U) == 0xD800 && at + 3 < saved.size() &&
            (unit(at + 2) & 0xFC00U) == 0xDC00) {
            at += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
        } else if ((code & ~0x7FFU) == 0xD800) {
            code = replacement_character;
        }
        append_utf8(text, code);
    }
    return text;
}

/// UTF-8 with a few bytes that another editor has put in, if that is what most of it looks like.
std::optional<std::string> from_mostly_utf8(std::string_view saved) {
    std::string text;
    std::ptrdiff_t evidence = 0;
    while (!saved.empty()) {
        std::size_t length = 1;
        while (length <= 4 && !is_utf8(saved.substr(0, length))) {
            ++length;
        }
        const bool is_stray = length > 4;
        const std::string_view character = saved.substr(0, is_stray ? 1 : length);
        text += is_stray ? from_windows_1252(character) : std::string{character};
        evidence += is_stray ? -1 : static_cast<std::ptrdiff_t>(length > 1);
        saved.remove_prefix(character.size());
    }
    return evidence > 0 ? std::optional{text} : std::nullopt;
}

std::string to_utf8(std::string_view saved) {
    if (is_utf16(saved)) {
        return from_utf16(saved, is_big_endian(saved));
    }
    return is_utf8(saved) ? std::string{saved}
                          : from_mostly_utf8(saved).value_or(from_windows_1252(saved));
}

std::unexpected<std::string> last_error() {
    return std::unexpected(std::generic_category().message(errno));
}

}  // namespace

bool is_utf16(std::string_view saved) {
    return saved.size() >= 2 && (saved.starts_with("\xFE\xFF") || saved.starts_with("\xFF\xFE") ||
                                 saved[0] == '\0' || saved[1] == '\0');
}

bool is_big_endian(std::string_view utf16) {
    return utf16[0] == '\xFE' || utf16[0] == '\0';
}

std::string decode_text(std::string_view saved) {
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    const std::string utf8 = to_utf8(saved);
    std::string text;
    for (std::size_t at = utf8.starts_with(mark) ? mark.size() : 0; at < utf8.size(); ++at) {
        if (utf8[at] != '\r') {
            text += utf8[at];
        } else if (at + 1 == utf8.size() || utf8[at + 1] != '\n') {
            text += '\n';
        }
    }
    return text;
}

std::string with_lines_added(std::string_view saved, std::string_view lines) {
    SavedText text{saved};
    const std::size_t end = text.units.size();
    text.units += text.encoded(text.start_of_line(end) == end ? "" : "\n") + text.encoded(lines);
    return text.bytes();
}

std::optional<std::size_t> first_garbled_line(std::string_view saved) {
    if (is_utf16(saved) || is_utf8(saved)) {
        return std::nullopt;
    }
    const auto lines = split(saved, '\n');
    const auto garbled = std::ranges::find_if(lines, [](std::string_view line) {
        return !is_utf8(line) && !from_mostly_utf8(line) && !is_plausible_windows_1252(line);
    });
    return garbled == lines.end()
               ? std::nullopt
               : std::optional{static_cast<std::size_t>(garbled - lines.begin()) + 1};
}

std::expected<std::string, std::string> read_text_file(const std::filesystem::path& path) {
    const auto saved = read_file(path);
    return saved ? decode_text(*saved) : saved;
}

std::expected<std::string, std::string> read_file(const std::filesystem::path& path) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file{std::fopen(path.c_str(), "rbe"),
                                                               &std::fclose};
    if (!file) {
        return last_error();
    }
    std::string saved;
    std::array<char, 4096> chunk{};
    while (std::feof(file.get()) == 0) {
        saved.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
        if (std::ferror(file.get()) != 0) {
            return last_error();
        }
        if (saved.size() > largest_file_bytes) {
            return std::unexpected("it is larger than the limit of 8 MiB");
        }
    }
    return saved;
}

}  // namespace d2m

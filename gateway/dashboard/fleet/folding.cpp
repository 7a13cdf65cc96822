#include "gateway/dashboard/fleet/folding.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include <utf8proc.h>

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// Unicode does not count these as a letter with an accent, but people type them so.
constexpr auto plain_spellings = std::to_array<std::pair<char32_t, std::string_view>>(
    {{U'ø', "o"}, {U'ł', "l"}, {U'đ', "d"}, {U'ı', "i"}, {U'æ', "ae"}, {U'œ', "oe"}});

}  // namespace

std::string folded(std::string_view text) {
    const std::vector<utf8proc_uint8_t> bytes{text.begin(), text.end()};
    const auto decompose = [&](std::vector<utf8proc_int32_t>& into) {
        // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): The options are flags.
        const auto options = static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT |
                                                            UTF8PROC_CASEFOLD | UTF8PROC_STRIPMARK);
        return utf8proc_decompose(bytes.data(), std::ssize(bytes), into.data(), std::ssize(into),
                                  options);
    };
    std::vector<utf8proc_int32_t> letters;
    const auto count = decompose(letters);
    if (count < 0) {
        return to_lower(text);
    }
    letters.resize(static_cast<std::size_t>(count));
    decompose(letters);

    std::string result;
    for (const utf8proc_int32_t letter : letters) {
        const auto* plain = std::ranges::find(plain_spellings, static_cast<char32_t>(letter),
                                              &std::pair<char32_t, std::string_view>::first);
        if (plain != plain_spellings.end()) {
            result += plain->second;
        } else {
            std::array<utf8proc_uint8_t, 4> encoded{};
            const auto size = utf8proc_encode_char(letter, encoded.data());
            result.append(encoded.begin(), encoded.begin() + size);
        }
    }
    return result;
}

std::string sort_key_of(std::string_view text) {
    constexpr std::string_view digits = "0123456789";
    const std::string plain = folded(text);
    std::string key;
    for (std::size_t at = 0; at < plain.size();) {
        const std::size_t start = std::min(plain.find_first_of(digits, at), plain.size());
        const std::size_t end = std::min(plain.find_first_not_of(digits, start), plain.size());
        key.append(plain, at, start - at);
        if (start < end) {
            // A number's length goes ahead of it.
            const std::size_t first = std::min(plain.find_first_not_of('0', start), end - 1);
            key += static_cast<char>('0' + std::min<std::size_t>(end - first, 40));
            key.append(plain, first, end - first);
        }
        at = end;
    }
    return key;
}

}  // namespace d2m::dashboard

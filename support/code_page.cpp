#include "support/code_page.hpp"

#include <algorithm>

namespace d2m {
namespace {

using Characters = std::u32string_view;

constexpr Characters opening_marks = U"“‘„‚«»¿¡’–—";
constexpr Characters closing_marks = U"”’“‘»«…™®©–—";
constexpr Characters unit_signs = U"°²³½¼¾±µ×·€£";
/// These turn up all the time in Japanese that is read as Windows-1252, and hardly anywhere else.
constexpr Characters rarities = U"\uFFFDƒˆ˜†‡‰¤¦¨¬¯¸";
/// People try out all of these at once, so they may make a word by themselves.
constexpr Characters umlauts = U"äöüßåæøÄÖÜÅÆØ";

bool is_accented_letter(char32_t code) {
    return (code >= U'À' && code <= U'ÿ' && code != U'×' && code != U'÷') ||
           Characters{U"ŠšŒœŽžŸ"}.contains(code);
}

bool is_letter(char32_t code) {
    return (code >= U'a' && code <= U'z') || (code >= U'A' && code <= U'Z') ||
           is_accented_letter(code);
}

bool is_plausible_pair(char32_t first, char32_t second) {
    if ((rarities.contains(first) && is_letter(second)) || first == U'\uFFFD') {
        return false;
    }
    if (first <= U'\u00A0' || second <= U'\u00A0' ||
        (first == second && !rarities.contains(first))) {
        return true;
    }
    const bool may_lead =
        is_accented_letter(first) || opening_marks.contains(first) || closing_marks.contains(first);
    const bool may_follow = closing_marks.contains(second) ||
                            (is_accented_letter(second) &&
                             (is_accented_letter(first) || opening_marks.contains(first)));
    return (may_lead && may_follow) ||
           (unit_signs.contains(first) &&
            (unit_signs.contains(second) || closing_marks.contains(second)));
}

bool is_plausible_word(Characters word) {
    constexpr std::size_t most_accents_in_a_row = 3;
    if (word.find_first_not_of(umlauts) == Characters::npos) {
        return true;
    }
    const auto run =
        std::ranges::search_n(word, most_accents_in_a_row + 1, true, {}, is_accented_letter);
    return run.empty() && (word.size() < 2 || !std::ranges::all_of(word, is_accented_letter));
}

}  // namespace

char32_t windows_1252_character(char byte) {
    // Only 80 to 9F differ from the first 256 code points of Unicode.
    constexpr Characters from_80 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
    static_assert(from_80.size() == 32);
    const char32_t code = static_cast<unsigned char>(byte);
    return code >= 0x80 && code < 0xA0 ? from_80[code - 0x80] : code;
}

void append_utf8(std::string& text, char32_t code) {
    if (code < 0x80) {
        text += static_cast<char>(code);
        return;
    }
    unsigned followers = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
    text += static_cast<char>((0xFF80U >> followers) | (code >> (6 * followers)));
    while (followers-- > 0) {
        text += static_cast<char>(0x80U | ((code >> (6 * followers)) & 0x3FU));
    }
}

std::string from_windows_1252(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) {
        append_utf8(text, windows_1252_character(byte));
    }
    return text;
}

bool is_plausible_windows_1252(std::string_view bytes) {
    std::u32string word;
    char32_t previous = U' ';
    for (const char byte : std::string{bytes} + ' ') {
        const char32_t code = windows_1252_character(byte);
        if (!is_plausible_pair(previous, code) || (!is_letter(code) && !is_plausible_word(word))) {
            return false;
        }
        if (is_letter(code)) {
            word.push_back(code);
        } else {
            word.clear();
        }
        previous = code;
    }
    return true;
}

}  // namespace d2m

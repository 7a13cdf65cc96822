#include "support/editing/saved_text.hpp"

#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {

SavedText::SavedText(std::string_view saved)
    : is_utf16_(is_utf16(saved)),
      is_big_endian_(is_utf16_ && is_big_endian(saved)),
      is_utf8_(!is_utf16_ && d2m::is_utf8(saved)) {
    const auto byte = [&](std::size_t at) {
        return unsigned{static_cast<unsigned char>(saved[at])};
    };
    const std::size_t width = is_utf16_ ? 2 : 1;
    for (std::size_t at = 0; at + width <= saved.size(); at += width) {
        unsigned unit = byte(at);
        if (is_utf16_) {
            unit = is_big_endian_ ? (unit << 8U) | byte(at + 1) : (byte(at + 1) << 8U) | unit;
        }
        units += static_cast<char16_t>(unit);
    }
    odd_byte_ = saved.substr(units.size() * width);
    if (const std::u16string_view mark = is_utf16_ ? u"\uFEFF" : u"\xEF\xBB\xBF";
        units.starts_with(mark)) {
        start_ = mark.size();
    }
    if (const std::size_t end = end_of_line(0); end < units.size()) {
        ending_ = units.substr(end, start_of_next_line(0) - end);
    }
}

std::string SavedText::bytes_of(std::u16string_view part) const {
    std::string saved;
    for (const unsigned unit : part) {
        const std::string low_first{static_cast<char>(unit & 0xFFU), static_cast<char>(unit >> 8U)};
        if (!is_utf16_) {
            saved += low_first.front();
        } else {
            saved += is_big_endian_ ? std::string{low_first[1], low_first[0]} : low_first;
        }
    }
    return saved;
}

std::string SavedText::decoded(std::size_t start, std::size_t end) const {
    // UTF-16 is known by a first character that is ASCII.
    return decode_text(bytes_of(u" " + units.substr(start, end - start))).substr(1);
}

std::u16string SavedText::encoded(std::string_view text) const {
    std::u16string result;
    for (const char letter : text) {
        result += letter == '\n' ? ending_ : std::u16string(1, static_cast<unsigned char>(letter));
    }
    return result;
}

std::size_t SavedText::start_of_line(std::size_t at) const {
    return at == 0 ? start_ : std::max(units.find_last_of(u"\r\n", at - 1) + 1, start_);
}

std::size_t SavedText::end_of_line(std::size_t at) const {
    return std::min(units.find_first_of(u"\r\n", at), units.size());
}

std::size_t SavedText::start_of_next_line(std::size_t at) const {
    const std::size_t end = end_of_line(at);
    return std::min(end + ((*this)[end] == '\r' && (*this)[end + 1] == '\n' ? 2 : 1), units.size());
}

std::size_t SavedText::skip_spaces(std::size_t at) const {
    while ((*this)[at] == ' ' || (*this)[at] == '\t' || (*this)[at] > 0x7F) {
        ++at;
    }
    return at;
}

}  // namespace d2m

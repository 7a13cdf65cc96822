#include "adapters/binary/number_form.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>

namespace d2m {
namespace {

constexpr std::string_view upper_digits = "0123456789ABCDEF";
constexpr std::string_view lower_digits = "0123456789abcdef";

std::int64_t radix_of(NumberForm::Style style) {
    if (style < NumberForm::Style::decimal) {
        return 256;
    }
    return style == NumberForm::Style::decimal ? 10 : 16;
}

}  // namespace

std::int64_t NumberForm::capacity() const {
    std::int64_t count = 1;
    for (std::size_t digit = 0; digit < size; ++digit) {
        count *= radix_of(style);
    }
    return count;
}

Bytes NumberForm::spell(std::int64_t number) const {
    const std::string_view digits = style == Style::lower_hex ? lower_digits : upper_digits;
    std::int64_t rest = (((number + offset) % capacity()) + capacity()) % capacity();
    Bytes bytes(size);
    for (Byte& byte : bytes) {
        const auto digit = static_cast<std::size_t>(rest % radix_of(style));
        byte = style < Style::decimal ? low_byte(digit) : static_cast<Byte>(digits[digit]);
        rest /= radix_of(style);
    }
    if (style != Style::low_first) {
        std::ranges::reverse(bytes);
    }
    return bytes;
}

std::optional<std::int64_t> NumberForm::read(ByteView bytes) const {
    std::int64_t number = 0;
    for (std::size_t index = 0; index < size; ++index) {
        const Byte byte = bytes[style == Style::low_first ? size - 1 - index : index];
        const std::size_t digit = style < Style::decimal
                                      ? byte
                                      : upper_digits.find(static_cast<char>(std::toupper(byte)));
        if (std::cmp_greater_equal(digit, radix_of(style))) {
            return std::nullopt;
        }
        number = (number * radix_of(style)) + static_cast<std::int64_t>(digit);
    }
    return number - offset;
}

std::string NumberForm::describe() const {
    constexpr std::array<std::string_view, 5> suffixes{"", "le", "d", "X", "x"};
    std::string text;
    if (size > 1 || style >= Style::decimal) {
        text = fmt::format(":{}{}", size, suffixes[std::to_underlying(style)]);
    }
    if (offset != 0) {
        text += fmt::format("{}{:02X}", offset < 0 ? '-' : '+', std::abs(offset));
    }
    return text;
}

}  // namespace d2m

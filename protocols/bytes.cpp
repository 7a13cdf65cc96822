#include "protocols/bytes.hpp"

#include <algorithm>
#include <charconv>

namespace d2m {

Bytes to_bytes(ByteView view) {
    return {view.begin(), view.end()};
}

Bytes bytes_of(std::string_view text) {
    return {text.begin(), text.end()};
}

std::string text_of(ByteView bytes) {
    return {bytes.begin(), bytes.end()};
}

void append(Bytes& bytes, ByteView more) {
    bytes.insert(bytes.end(), more.begin(), more.end());
}

Bytes concatenate(ByteView first, ByteView second) {
    Bytes both = to_bytes(first);
    append(both, second);
    return both;
}

bool starts_with(ByteView bytes, ByteView prefix) {
    return bytes.size() >= prefix.size() && std::ranges::equal(bytes.first(prefix.size()), prefix);
}

Byte xor_of(ByteView bytes) {
    Byte sum = 0;
    for (const Byte byte : bytes) {
        sum ^= byte;
    }
    return sum;
}

std::uint32_t from_big_endian(ByteView bytes) {
    std::uint32_t number = 0;
    for (const Byte byte : bytes) {
        number = (number << 8U) | byte;
    }
    return number;
}

Bytes to_big_endian(std::size_t number, std::size_t width) {
    Bytes bytes(width);
    for (std::size_t at = width; at-- > 0; number >>= 8U) {
        bytes[at] = low_byte(number);
    }
    return bytes;
}

std::string to_hex(ByteView bytes, std::string_view separator) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string text;
    for (const Byte byte : bytes) {
        if (!text.empty()) {
            text += separator;
        }
        text += digits[byte / 16U];
        text += digits[byte % 16U];
    }
    return text;
}

std::optional<Bytes> from_hex(std::string_view text) {
    Bytes bytes;
    while (!text.empty()) {
        if (text.front() == ' ') {
            text.remove_prefix(1);
            continue;
        }
        const std::string_view pair = text.substr(0, 2);
        Byte byte = 0;
        if (pair.size() < 2 ||
            std::from_chars(pair.begin(), pair.end(), byte, 16).ptr != pair.end()) {
            return std::nullopt;
        }
        bytes.push_back(byte);
        text.remove_prefix(2);
    }
    return bytes;
}

}  // namespace d2m

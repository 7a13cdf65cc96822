#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace d2m {

using Byte = std::uint8_t;
using Bytes = std::vector<Byte>;
using ByteView = std::span<const Byte>;

/// A monitor ID.
using Address = std::uint16_t;

constexpr Byte low_byte(std::size_t number) {
    return static_cast<Byte>(number & 0xFFU);
}

Bytes to_bytes(ByteView view);
Bytes bytes_of(std::string_view text);
std::string text_of(ByteView bytes);
void append(Bytes& bytes, ByteView more);
Bytes concatenate(ByteView first, ByteView second);
bool starts_with(ByteView bytes, ByteView prefix);
Byte xor_of(ByteView bytes);

std::uint32_t from_big_endian(ByteView bytes);
Bytes to_big_endian(std::size_t number, std::size_t width);

/// "01 A6 FF"
std::string to_hex(ByteView bytes, std::string_view separator = " ");
/// Pairs of hex digits in either case, with any spaces between the pairs.
std::optional<Bytes> from_hex(std::string_view text);

}  // namespace d2m

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// GCC objects that a move copies the unused part of the inline bytes too.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <absl/container/inlined_vector.h>
#pragma GCC diagnostic pop

namespace d2m {

using Byte = std::uint8_t;
/// Most frames fit inline, which saves a large site an eighth of its processor time. Unlike with a
/// vector, a view of the bytes does not survive a move.
using Bytes = absl::InlinedVector<Byte, 16>;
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

#pragma once

#include <expected>

#include "adapters/binary/number_form.hpp"
#include "protocols/checksums.hpp"

namespace d2m {

/// A byte of which some bits must be as given: `AA`, `2?` or `??`.
struct FixedByte {
    Byte value = 0;
    Byte mask = 0;

    [[nodiscard]] bool accepts(Byte byte) const { return (byte & mask) == value; }
    bool operator==(const FixedByte&) const = default;
};

/// One fixed byte or one field of a binary template.
struct FramePiece {
    enum class Type : std::uint8_t { fixed, command, address, data, rest, length, checksum, value };

    Type type = Type::fixed;
    FixedByte fixed;
    NumberForm form;        ///< Of a command, only the offset counts, and of data only the size.
    bool has_size = false;  ///< The template gives one.
    std::size_t first = 0;  ///< With `end`, which of the command's bytes it has.
    std::size_t end = 0;
    const ChecksumRule* rule = nullptr;
    bool is_counted = false;  ///< It is between ( and ).
    bool is_checked = false;  ///< It is between [ and ].
    std::string source;       ///< As it was written, but one byte for each letter of a text.

    /// Whether its size differs from frame to frame.
    [[nodiscard]] bool is_open() const {
        return type == Type::rest || (type == Type::data && !has_size);
    }
};

inline constexpr std::size_t longest_command = 64;
inline constexpr std::size_t longest_data = 255;

/// Reads a template such as "AA [{command} {length} {data}] {sum}". The error gives the cause and
/// the fix.
std::expected<std::vector<FramePiece>, std::string> parse_pieces(std::string_view text);
/// For a template that may have nothing but bytes, such as "01 A1" or "'PW' 0D".
std::expected<Bytes, std::string> parse_fixed_bytes(std::string_view text);
/// The template again.
std::string describe_pieces(std::span<const FramePiece> pieces);

}  // namespace d2m

#pragma once

#include "protocols/bytes.hpp"

namespace d2m {

/// Modbus's CRC-16. Its low byte is sent first, and the CRC of the two together is then zero.
std::uint16_t modbus_crc_of(ByteView bytes);

/// A checksum that a model file can name. A frame has as many of its low bytes as there is room
/// for.
struct ChecksumRule {
    std::string_view name;
    std::uint32_t (*of)(ByteView) = nullptr;
    std::size_t usual_size = 1;
    bool misses_damage = false;  ///< Even a single wrong bit often leaves it as it is.
};

/// The commonest come first.
std::span<const ChecksumRule> checksum_rules();

}  // namespace d2m

#pragma once

#include "protocols/bytes.hpp"

/// The first block of a display's EDID, at I²C address 50:
///
///     0    00 FF FF FF FF FF FF 00
///     8    maker (three letters of five bits), product (2 bytes), serial number (4), all low
///          byte first but the maker
///     54   four descriptors of 18 bytes; 00 00 00 FC 00 starts a name, and FF a serial number
///     127  makes the sum of all bytes 0
///
/// Many displays have a dummy for a serial number, and we recognise only the usual ones.
namespace d2m::edid {

inline constexpr Byte i2c_address = 0x50;
inline constexpr std::size_t block_size = 128;

/// The texts are the display's own bytes. One that it lacks is empty.
struct Identity {
    std::string maker;  ///< "Dell", or else its three letters.
    std::string model;
    std::string serial_number;

    bool operator==(const Identity&) const = default;
};

std::optional<Identity> parse(ByteView bytes);
/// For the simulator. It cuts each text to what fits.
Bytes encode(const Identity& identity);

}  // namespace d2m::edid

#pragma once

#include <map>

#include "protocols/bytes.hpp"

/// DDC/CI, at I²C address 37. The host writes a request, waits, and reads the reply:
///
///     51  80+size  data...  xor, starting from 6E
///     6E  80+size  data...  xor, starting from 50
///
/// The source is ddcutil, since the standard is not public. A reply without data means either that
/// the monitor is busy or that it lacks the function. Some monitors double the 6E.
namespace d2m::ddc {

inline constexpr Byte i2c_address = 0x37;

/// The first byte of the data.
inline constexpr Byte get_vcp = 0x01;
inline constexpr Byte vcp_reply = 0x02;
inline constexpr Byte set_vcp = 0x03;
inline constexpr Byte get_capabilities = 0xF3;
inline constexpr Byte capabilities_reply = 0xE3;

inline constexpr Byte vcp_hours = 0xC0;
inline constexpr Byte vcp_power = 0xD6;
inline constexpr Byte vcp_version = 0xDF;

inline constexpr std::size_t longest_piece = 32;
/// How many bytes to read, with room for a doubled start.
inline constexpr Byte vcp_reply_size = 12;
inline constexpr Byte capabilities_reply_size = 7 + longest_piece;

Bytes encode_request(ByteView data);
Bytes encode_reply(ByteView data);
/// Each gives the data. Whatever follows the checksum is ignored.
std::optional<Bytes> decode_request(ByteView bytes);
std::optional<Bytes> decode_reply(ByteView bytes);

/// The data of a reply to `get_vcp`.
struct Feature {
    Byte code = 0;
    bool is_supported = true;
    std::uint16_t maximum = 0;
    std::uint16_t value = 0;
};

Bytes data_of(const Feature& feature);
std::optional<Feature> feature_in(ByteView data);

/// By code, the values that a text such as "(vcp(10 60(0F 11)))" lists. It takes what it can from a
/// malformed one, as many monitors have.
std::map<Byte, Bytes> parse_capabilities(std::string_view text);

}  // namespace d2m::ddc

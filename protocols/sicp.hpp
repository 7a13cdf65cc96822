#pragma once

#include "protocols/frame_stream.hpp"

/// SICP, in the dialect with A6 requests and 21 replies.
///
///     request  A6 address 00 00 00 length 01 code data... checksum
///     reply    21 address 00 00    length 01 code data... checksum
///
/// The length counts everything after itself. The checksum is the XOR of everything before it. A
/// Get is answered by a report with the same code; anything else by code 00 and one status byte.
///
/// Source: the AG Neovo PN-55D3 "Control Command" manual, sections 2.3 and 3.1.
///
/// Doubts: a status does not name the request that it answers, and two of its values have two
/// meanings each. Real reports are often longer or shorter than documented.
namespace d2m::sicp {

inline constexpr Byte status_code = 0x00;

inline constexpr Byte completed = 0x00;
inline constexpr Byte above_limit = 0x01;
inline constexpr Byte below_limit = 0x02;
inline constexpr Byte cancelled = 0x03;    ///< An unknown command, or "not now".
inline constexpr Byte parse_error = 0x04;  ///< A bad checksum, or a bad parameter.

/// The longest data that the manual allows.
inline constexpr std::size_t most_data_bytes = 36;

struct Frame {
    Address address = 0;
    Byte code = 0;
    Bytes data;
    bool operator==(const Frame&) const = default;
};

Bytes encode_request(const Frame& frame);
Bytes encode_reply(const Frame& frame);
Parsed<Frame> parse_request(ByteView bytes);
Parsed<Frame> parse_reply(ByteView bytes);

}  // namespace d2m::sicp

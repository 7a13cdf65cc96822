#pragma once

#include "protocols/sicp.hpp"

/// SICP, in Philips's own dialect. Requests and replies look alike.
///
///     size  address  group  code  data...  checksum
///
/// The size counts the whole frame, and the checksum is the XOR of everything before it. A Get is
/// answered by a report with the same code; anything else by code 00 and one status byte.
///
/// Source: Philips, "The SICP Commands Document", version 2.03.
///
/// Doubts: old firmware has no group byte, and nothing on the wire says so. No marker starts a
/// frame. A reply may carry the display's own group.
namespace d2m::sized_sicp {

inline constexpr Byte acknowledged = 0x06;
inline constexpr Byte unknown_command = 0x15;
inline constexpr Byte not_available = 0x18;  ///< A bad parameter or checksum, or standby.

using Frame = sicp::Frame;

enum class Group : std::uint8_t { absent, present };

/// With group 00, which leaves it to the address.
Bytes encode(const Frame& frame, Group group);
Parsed<Frame> parse(ByteView bytes, Group group);
/// Takes only a status or a report of this code, which gives noise more to get right than the
/// checksum. The start of such a frame from this address is trusted before its end has arrived.
Parsed<Frame> parse_reply(ByteView bytes, Group group, Address address, Byte code);

}  // namespace d2m::sized_sicp

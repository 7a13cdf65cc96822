#pragma once

#include "protocols/frame_stream.hpp"
#include "protocols/line_format.hpp"

/// Modbus RTU, as the AG Neovo PO-55 speaks it.
///
///     address  function  data...  crc-low  crc-high
///
///     function  request data                     reply data
///     03        first(2) count(2)                bytes(1) values...
///     06        register(2) value(2)             the same
///     10        first(2) count(2) bytes(1) ...   first(2) count(2)
///     80 + f                                     exception(1)
///
/// Source: the PO-55F/H "RS232 Command List", sections 4 and 5.
///
/// Doubts: the manual draws an exception without address and CRC; we assume the standard five
/// bytes. The standard ends a frame by a pause, which USB adapters and TCP do not preserve, so the
/// length is worked out from the function instead.
namespace d2m::modbus {

inline constexpr Byte read_registers = 0x03;
inline constexpr Byte write_register = 0x06;
inline constexpr Byte write_registers = 0x10;
inline constexpr Byte exception_flag = 0x80;

inline constexpr Byte illegal_function = 0x01;
inline constexpr Byte illegal_address = 0x02;
inline constexpr Byte illegal_value = 0x03;
inline constexpr Byte device_failure = 0x04;
inline constexpr Byte device_busy = 0x06;
/// These two come from a converter that cannot reach the device behind it.
inline constexpr Byte no_path_to_device = 0x0A;
inline constexpr Byte no_reply_from_device = 0x0B;

/// The most that fit into one frame in both directions.
inline constexpr std::size_t most_registers = 123;
inline constexpr std::size_t most_data_bytes = 252;

struct Frame {
    Address address = 0;
    Byte function = 0;
    Bytes data;
    bool operator==(const Frame&) const = default;
};

Frame read_request(Address address, std::size_t first, std::size_t count);
/// Function 06 for one register, 10 for more.
Frame write_request(Address address, std::size_t first, ByteView values);

/// The silence that must part two frames: 3.5 characters of 11 bits, and at least 1.75 ms.
std::chrono::nanoseconds silence_between_frames(const LineFormat& format);

Bytes encode(const Frame& frame);
/// The frame that `encode` made these bytes of.
Frame decode_own(ByteView encoded);
Parsed<Frame> parse_request(ByteView bytes);
Parsed<Frame> parse_reply(ByteView bytes);

}  // namespace d2m::modbus

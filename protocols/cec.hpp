#pragma once

#include "protocols/bytes.hpp"

/// HDMI-CEC. A message has at most 16 bytes:
///
///     sender and receiver, a nibble each    opcode    operands...
///
/// The codes are from the kernel's linux/cec.h, and the vendors' from libCEC. The receiver
/// acknowledges each byte, which only means that it has arrived. There is no checksum.
namespace d2m::cec {

inline constexpr std::size_t longest_message = 16;

inline constexpr Byte television = 0x0;
/// The first address of a playback device. The port puts in the one that it really has.
inline constexpr Byte playback = 0x4;
/// As a receiver. As a sender, it is a device that has no address.
inline constexpr Byte everyone = 0xF;

inline constexpr Byte feature_abort = 0x00;
inline constexpr Byte image_view_on = 0x04;
inline constexpr Byte go_to_standby = 0x36;
inline constexpr Byte key_pressed = 0x44;
inline constexpr Byte key_released = 0x45;
inline constexpr Byte give_name = 0x46;
inline constexpr Byte name = 0x47;
inline constexpr Byte routing_change = 0x80;
inline constexpr Byte routing_information = 0x81;
inline constexpr Byte active_source = 0x82;
inline constexpr Byte report_physical_address = 0x84;
inline constexpr Byte request_active_source = 0x85;
inline constexpr Byte set_stream_path = 0x86;
inline constexpr Byte vendor = 0x87;
inline constexpr Byte give_vendor = 0x8C;
inline constexpr Byte give_power_status = 0x8F;
inline constexpr Byte power_status = 0x90;
inline constexpr Byte vendor_command_with_id = 0xA0;

/// The operand of `power_status`.
enum class Power : std::uint8_t { on, standby, starting, stopping };

/// The second operand of `feature_abort`.
inline constexpr Byte unknown_opcode = 0;
inline constexpr Byte wrong_state = 1;
inline constexpr Byte bad_operand = 3;

/// The way from the television, a nibble for each step: 0x2000 is its second input.
using PhysicalAddress = std::uint16_t;
inline constexpr PhysicalAddress no_physical_address = 0xFFFF;
/// From the first two bytes.
PhysicalAddress physical_address_in(ByteView bytes);

struct Message {
    Byte sender = playback;
    Byte receiver = television;
    Byte opcode = feature_abort;
    Bytes operands;
};

Bytes encode(const Message& message);
/// Nothing for a ping, which has no opcode, and for a message that lacks operands which we read.
std::optional<Message> decode(ByteView bytes);

/// The opcode of the reply that a request gets, or 0.
Byte reply_to(Byte opcode);
/// Where a message says that the television's picture now comes from.
std::optional<PhysicalAddress> route_in(const Message& message);

/// "Samsung", or else the vendor's three bytes in hex.
std::string vendor_name(ByteView id);
Bytes vendor_id(std::string_view vendor_name);

}  // namespace d2m::cec

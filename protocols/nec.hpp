#pragma once

#include <array>

#include "protocols/frame_stream.hpp"

/// NEC external control.
///
///     SOH '0' destination source type length(2) STX message... ETX check CR
///
/// The controller is '0', a monitor 40h + its ID, and all monitors '*'. The length counts STX to
/// ETX. It and the message are bytes spelled as ASCII hex; `Frame::message` holds the bytes
/// themselves. The check code is the XOR of everything between SOH and itself.
///
///     type               message                     reply
///     C  get parameter   page code                   D  result page code kind max(2) value(2)
///     E  set parameter   page code value(2)          F  the same
///     A  power status    01 D6                       B  02 result D6 00 0004 mode(2)
///     A  power control   C2 03 D6 mode(2)            B  result C2 03 D6 mode(2)
///     A  save settings   0C                          B  result 0C, or nothing
///     A  read text       C2 code                     B  C3 code text...
///
/// Source: "External Control for LCD8205", section 5.
///
/// Doubts: the check code is a raw byte that can equal CR, STX, ETX or SOH, so only the length can
/// end a frame. The reply to "save settings", the null message and reading text are known from
/// other NEC displays.
namespace d2m::nec {

enum class Type : Byte {
    command = 'A',
    command_reply = 'B',
    get = 'C',
    get_reply = 'D',
    set = 'E',
    set_reply = 'F',
};

inline constexpr Byte no_error = 0x00;
inline constexpr Byte unsupported = 0x01;  ///< On this monitor, or in its present state.
/// A command reply of only this byte means busy or not understood, and can answer any request.
inline constexpr Byte null_message = 0xBE;

inline constexpr std::array<Byte, 2> power_status{0x01, 0xD6};
inline constexpr std::array<Byte, 3> power_control{0xC2, 0x03, 0xD6};
inline constexpr std::array<Byte, 1> save_settings{0x0C};
inline constexpr Byte read_text = 0xC2;
inline constexpr Byte text_reply = 0xC3;

/// The longest message that the two digits of the length can describe.
inline constexpr std::size_t most_message_bytes = 126;

struct Frame {
    Address address = 0;  ///< The monitor's ID, in either direction.
    Type type = Type::command;
    Bytes message;
    bool operator==(const Frame&) const = default;
};

/// The type of the reply to a request's type.
constexpr Type reply_type(Type request) {
    return static_cast<Type>(std::to_underlying(request) + 1);
}

/// The size on the wire of a frame with a message of this many bytes.
constexpr std::size_t frame_size(std::size_t message_bytes) {
    return 11 + (2 * message_bytes);
}

Bytes encode(const Frame& frame);
Parsed<Frame> parse_request(ByteView bytes);
Parsed<Frame> parse_reply(ByteView bytes);

}  // namespace d2m::nec

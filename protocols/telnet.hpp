#pragma once

#include "protocols/bytes.hpp"
#include "protocols/line_format.hpp"

/// Telnet, as serial servers speak it, with the option that sets up their serial port.
///
///     FF FF                       one data byte FF
///     FF verb option              WILL, WONT, DO or DONT
///     FF FA option data... FF F0  a subnegotiation, in which FF is doubled too
///     FF other                    a command that has no meaning for a serial line
///
/// Sources: RFC 854 and 855 (Telnet), 856 (binary), 858 (go-ahead) and 2217 (the serial port).
///
/// Doubts: without the binary option, RFC 854 puts a NUL after each carriage return. ser2net and
/// pySerial do not, and displays' frames can contain 0D 00, so we never add or remove one.
namespace d2m::telnet {

enum class Verb : Byte { will = 0xFB, wont = 0xFC, please = 0xFD, dont = 0xFE };  // `do` is taken.

inline constexpr Byte binary = 0;
inline constexpr Byte echo = 1;
inline constexpr Byte suppress_go_ahead = 3;
inline constexpr Byte com_port = 44;

struct Negotiation {
    Verb verb = Verb::wont;
    Byte option = 0;
    bool operator==(const Negotiation&) const = default;
};

struct Decoded {
    Bytes data;
    std::vector<Negotiation> negotiations;
    std::vector<Bytes> subnegotiations;  ///< Each starts with its option.
};

/// Separates data from commands in bytes that arrive in any pieces.
class Decoder {
public:
    Decoded feed(ByteView piece);

private:
    enum class State : std::uint8_t { data, command, option, inside, command_inside };

    void take(Byte byte, Decoded& decoded);
    void take_command(Byte byte);

    State state_ = State::data;
    Verb verb_ = Verb::wont;
    Bytes inside_;  ///< The subnegotiation so far. The end of a very long one is dropped.
};

Bytes escape(ByteView data);
Bytes encode(Negotiation negotiation);
/// The subnegotiations that set a server's port to this format, without flow control.
Bytes encode_line_format(const LineFormat& format);
/// Whether a subnegotiation is the server's answer to the last of those.
bool confirms_line_format(ByteView subnegotiation);
/// The speed in force, if a subnegotiation is the server's answer about that.
std::optional<int> baud_in(ByteView subnegotiation);
/// Whether bytes contain a negotiation of an option that servers commonly open with.
bool has_negotiation(ByteView bytes);

}  // namespace d2m::telnet

#include "protocols/telnet.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace d2m::telnet {
namespace {

constexpr Byte command_follows = 0xFF;
constexpr Byte subnegotiation_start = 0xFA;
constexpr Byte subnegotiation_end = 0xF0;
constexpr std::size_t longest_subnegotiation = 64;

constexpr Byte set_baud = 1;
constexpr Byte set_data_bits = 2;
constexpr Byte set_parity = 3;
constexpr Byte set_stop_bits = 4;
constexpr Byte set_control = 5;
constexpr Byte no_flow_control = 1;
/// A server answers each setting with its code plus this.
constexpr Byte answer_offset = 100;

bool is_verb(Byte byte) {
    return byte >= std::to_underlying(Verb::will) && byte <= std::to_underlying(Verb::dont);
}

Bytes encode_setting(Byte setting, ByteView value) {
    return concatenate(
        concatenate(Bytes{command_follows, subnegotiation_start, com_port, setting}, escape(value)),
        Bytes{command_follows, subnegotiation_end});
}

}  // namespace

Decoded Decoder::feed(ByteView piece) {
    Decoded decoded;
    for (const Byte byte : piece) {
        take(byte, decoded);
    }
    return decoded;
}

void Decoder::take(Byte byte, Decoded& decoded) {
    const State state = std::exchange(state_, State::data);
    const bool is_marker = byte == command_follows;
    if (state == State::option) {
        decoded.negotiations.push_back({verb_, byte});
    } else if (state == (is_marker ? State::command : State::data)) {
        decoded.data.push_back(byte);
    } else if (state == (is_marker ? State::command_inside : State::inside)) {
        state_ = State::inside;
        if (inside_.size() < longest_subnegotiation) {
            inside_.push_back(byte);
        }
    } else if (is_marker) {
        state_ = state == State::data ? State::command : State::command_inside;
    } else if (state == State::command_inside && byte == subnegotiation_end) {
        decoded.subnegotiations.push_back(inside_);
    } else {
        take_command(byte);
    }
}

void Decoder::take_command(Byte byte) {
    if (is_verb(byte)) {
        verb_ = static_cast<Verb>(byte);
        state_ = State::option;
    } else if (byte == subnegotiation_start) {
        inside_.clear();
        state_ = State::inside;
    }
}

Bytes escape(ByteView data) {
    Bytes escaped;
    for (const Byte byte : data) {
        escaped.insert(escaped.end(), byte == command_follows ? 2 : 1, byte);
    }
    return escaped;
}

Bytes encode(Negotiation negotiation) {
    return {command_follows, std::to_underlying(negotiation.verb), negotiation.option};
}

Bytes encode_line_format(const LineFormat& format) {
    constexpr std::array<Byte, 3> parity_codes{1, 3, 2};  // None, even, odd
    Bytes bytes = encode_setting(set_baud, to_big_endian(static_cast<std::size_t>(format.baud), 4));
    append(bytes, encode_setting(set_data_bits, Bytes{8}));
    append(bytes,
           encode_setting(set_parity, Bytes{parity_codes.at(std::to_underlying(format.parity))}));
    append(bytes, encode_setting(set_control, Bytes{no_flow_control}));
    append(bytes, encode_setting(set_stop_bits, Bytes{static_cast<Byte>(format.stop_bits)}));
    return bytes;
}

bool confirms_line_format(ByteView subnegotiation) {
    return starts_with(subnegotiation, Bytes{com_port, set_stop_bits + answer_offset});
}

std::optional<int> baud_in(ByteView subnegotiation) {
    if (subnegotiation.size() != 6 ||
        !starts_with(subnegotiation, Bytes{com_port, set_baud + answer_offset})) {
        return std::nullopt;
    }
    const auto baud = static_cast<int>(from_big_endian(subnegotiation.subspan(2)));
    return baud > 0 ? std::optional{baud} : std::nullopt;
}

bool has_negotiation(ByteView bytes) {
    constexpr Byte terminal_type = 24;
    constexpr Byte window_size = 31;
    constexpr Byte line_mode = 34;
    constexpr std::array usual{binary,      echo,      suppress_go_ahead, terminal_type,
                               window_size, line_mode, com_port};
    for (; bytes.size() >= 3; bytes = bytes.subspan(1)) {
        if (bytes[0] == command_follows && is_verb(bytes[1]) &&
            std::ranges::find(usual, bytes[2]) != usual.end()) {
            return true;
        }
    }
    return false;
}

}  // namespace d2m::telnet

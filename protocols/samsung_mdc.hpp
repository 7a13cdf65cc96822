#pragma once

#include "protocols/frame_stream.hpp"

/// Samsung's Multiple Display Control.
///
///     request  AA code id length data... sum
///     reply    AA FF   id length 41 code data... sum
///     refusal  AA FF   id 03     4E code error   sum
///
/// The length counts the bytes between itself and the sum, which is the low byte of the total of
/// all after AA. Nothing is escaped. A request without data reads, and a write is answered with
/// its value. Some codes take a subcommand as their first byte of data, which the reply repeats.
///
/// Source: python-samsung-mdc 1.18.0, which follows Samsung's MDC protocol manual.
///
/// Doubts: the error codes are not documented, so "unknown" and "not now" look the same.
namespace d2m::mdc {

inline constexpr Address broadcast_address = 0xFE;
inline constexpr std::size_t most_data_bytes = 253;

struct Command {
    Address address = 0;
    Byte code = 0;
    Bytes data;
    bool operator==(const Command&) const = default;
};

struct Response {
    Address address = 0;
    bool is_acknowledged = true;
    Byte code = 0;
    Bytes data;  ///< Of a refusal: its error code.
    bool operator==(const Response&) const = default;
};

Bytes encode_command(const Command& command);
Bytes encode_response(const Response& response);
Parsed<Command> parse_command(ByteView bytes);
Parsed<Response> parse_response(ByteView bytes);

}  // namespace d2m::mdc

#pragma once

#include "protocols/frame_stream.hpp"

/// The NEC LCD8205's optional command set, which shares the line with external control.
///
///     set    F5 88 00 FE parameter value     no reply
///     get    F4 89 00 FE parameter           F1 value
///
/// Source: "External Control for LCD8205", sections 6 and 7.
///
/// Doubts: nothing addresses a monitor. The reply has no checksum, does not name its parameter, and
/// its value can itself be F1. That a Set goes unanswered is assumed from the manual's silence.
namespace d2m::nec_optional {

inline constexpr std::size_t reply_size = 2;

struct Request {
    Byte parameter = 0;
    std::optional<Byte> value;  ///< Present in a Set.
    bool operator==(const Request&) const = default;
};

struct Reply {
    Byte value = 0;
    bool operator==(const Reply&) const = default;
};

Bytes encode_request(const Request& request);
Bytes encode_reply(const Reply& reply);
Parsed<Request> parse_request(ByteView bytes);
Parsed<Reply> parse_reply(ByteView bytes);

}  // namespace d2m::nec_optional

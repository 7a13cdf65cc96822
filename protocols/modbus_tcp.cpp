#include "protocols/modbus_tcp.hpp"

namespace d2m::modbus_tcp {
namespace {

constexpr std::size_t header_bytes = 6;
constexpr std::size_t unit_and_function = 2;

}  // namespace

Bytes encode(const Frame& frame) {
    Bytes bytes = to_big_endian(frame.transaction, 2);
    append(bytes, to_big_endian(unit_and_function + frame.content.data.size(), 4));
    append(bytes, Bytes{low_byte(frame.content.address), frame.content.function});
    append(bytes, frame.content.data);
    return bytes;
}

Parsed<Frame> parse(ByteView bytes) {
    if (bytes.size() < header_bytes) {
        return incomplete_frame;
    }
    // The two zero bytes count as part of the length, which rules out any other protocol.
    const std::size_t length = from_big_endian(bytes.subspan(2, 4));
    if (length < unit_and_function || length > unit_and_function + modbus::most_data_bytes) {
        return invalid_frame;
    }
    if (bytes.size() < header_bytes + length) {
        // Register values can look like a header, so nothing behind this one is a frame.
        return std::unexpected(NoFrame::begun);
    }
    const ByteView body = bytes.subspan(header_bytes, length);
    return Found<Frame>{{static_cast<std::uint16_t>(from_big_endian(bytes.first(2))),
                         {body[0], body[1], to_bytes(body.subspan(unit_and_function))}},
                        header_bytes + length};
}

}  // namespace d2m::modbus_tcp

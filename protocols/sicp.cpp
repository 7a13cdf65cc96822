#include "protocols/sicp.hpp"

namespace d2m::sicp {
namespace {

struct Header {
    Byte marker;
    std::size_t length_at;  ///< The bytes between the address and here are zero.
};

constexpr Header request_header{0xA6, 5};
constexpr Header reply_header{0x21, 4};
constexpr Byte data_control = 0x01;
constexpr std::size_t length_without_data = 3;

Bytes encode(const Header& header, const Frame& frame) {
    Bytes bytes(header.length_at, 0);
    bytes[0] = header.marker;
    bytes[1] = low_byte(frame.address);
    append(bytes,
           Bytes{low_byte(frame.data.size() + length_without_data), data_control, frame.code});
    append(bytes, frame.data);
    bytes.push_back(xor_of(bytes));
    return bytes;
}

Parsed<Frame> parse(const Header& header, ByteView bytes) {
    if (!bytes.empty() && bytes[0] != header.marker) {
        return invalid_frame;
    }
    if (bytes.size() < header.length_at + 2) {
        return incomplete_frame;
    }
    // One XOR byte passes noise once in 256 tries, so the fixed bytes have to vouch for a frame
    // too.
    const std::size_t length = bytes[header.length_at];
    if (from_big_endian(bytes.subspan(2, header.length_at - 2)) != 0 ||
        length < length_without_data || bytes[header.length_at + 1] != data_control) {
        return invalid_frame;
    }
    const std::size_t size = header.length_at + 1 + length;
    if (bytes.size() < size) {
        return incomplete_frame;
    }
    if (xor_of(bytes.first(size)) != 0) {
        return invalid_frame;
    }
    const ByteView data = bytes.subspan(header.length_at + 3, length - length_without_data);
    return Found<Frame>{{bytes[1], bytes[header.length_at + 2], to_bytes(data)}, size};
}

}  // namespace

Bytes encode_request(const Frame& frame) {
    return encode(request_header, frame);
}

Bytes encode_reply(const Frame& frame) {
    return encode(reply_header, frame);
}

Parsed<Frame> parse_request(ByteView bytes) {
    return parse(request_header, bytes);
}

Parsed<Frame> parse_reply(ByteView bytes) {
    return parse(reply_header, bytes);
}

}  // namespace d2m::sicp

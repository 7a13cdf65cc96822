#include "protocols/sized_sicp.hpp"

namespace d2m::sized_sicp {
namespace {

/// A report of text can be longer than the manual allows.
constexpr std::size_t longest_frame = 72;

std::size_t code_at(Group group) {
    return group == Group::present ? 3 : 2;
}

}  // namespace

Bytes encode(const Frame& frame, Group group) {
    Bytes bytes(code_at(group), 0);
    bytes[1] = low_byte(frame.address);
    bytes.push_back(frame.code);
    append(bytes, frame.data);
    bytes[0] = low_byte(bytes.size() + 1);
    bytes.push_back(xor_of(bytes));
    return bytes;
}

Parsed<Frame> parse(ByteView bytes, Group group) {
    if (bytes.empty()) {
        return incomplete_frame;
    }
    const std::size_t size = bytes[0];
    const std::size_t data_at = code_at(group) + 1;
    if (size <= data_at || size > longest_frame) {
        return invalid_frame;
    }
    if (bytes.size() < size) {
        return incomplete_frame;
    }
    if (xor_of(bytes.first(size)) != 0) {
        return invalid_frame;
    }
    return Found<Frame>{
        {bytes[1], bytes[code_at(group)], to_bytes(bytes.first(size - 1).subspan(data_at))}, size};
}

Parsed<Frame> parse_reply(ByteView bytes, Group group, Address address, Byte code) {
    Parsed<Frame> parsed = parse(bytes, group);
    const std::size_t at = code_at(group);
    if (bytes.size() <= at) {
        return parsed;
    }
    const bool is_status = bytes[at] == sicp::status_code && bytes[0] == at + 3;
    if (!is_status && bytes[at] != code) {
        return invalid_frame;
    }
    if (bytes[1] != address) {
        return parsed;
    }
    // Else some values inside a report would pass for a frame of their own.
    return !parsed && parsed.error() == NoFrame::incomplete ? std::unexpected(NoFrame::begun)
                                                            : parsed;
}

}  // namespace d2m::sized_sicp

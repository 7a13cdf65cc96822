#include "protocols/samsung_mdc.hpp"

#include <numeric>

namespace d2m::mdc {
namespace {

constexpr Byte marker = 0xAA;
constexpr Byte response_code = 0xFF;
constexpr Byte acknowledged = 'A';
constexpr Byte refused = 'N';
constexpr std::size_t header_size = 4;

Byte sum_of(ByteView frame) {
    return low_byte(std::accumulate(frame.begin() + 1, frame.end(), std::size_t{0}));
}

/// A response has the form of a command with the code FF.
Parsed<Command> parse_frame(ByteView bytes, bool is_response) {
    if ((!bytes.empty() && bytes[0] != marker) ||
        (bytes.size() > 1 && (bytes[1] == response_code) != is_response)) {
        return invalid_frame;
    }
    if (bytes.size() <= header_size) {
        return incomplete_frame;
    }
    const std::size_t length = bytes[3];
    if (is_response && (length < 2 || (bytes[4] != acknowledged && bytes[4] != refused))) {
        return invalid_frame;
    }
    const std::size_t sum_at = header_size + length;
    if (bytes.size() <= sum_at) {
        return incomplete_frame;
    }
    if (sum_of(bytes.first(sum_at)) != bytes[sum_at]) {
        return invalid_frame;
    }
    return Found<Command>{{bytes[2], bytes[1], to_bytes(bytes.subspan(header_size, length))},
                          sum_at + 1};
}

}  // namespace

Bytes encode_command(const Command& command) {
    Bytes frame = concatenate(
        Bytes{marker, command.code, low_byte(command.address), low_byte(command.data.size())},
        command.data);
    frame.push_back(sum_of(frame));
    return frame;
}

Bytes encode_response(const Response& response) {
    const Bytes start{response.is_acknowledged ? acknowledged : refused, response.code};
    return encode_command({response.address, response_code, concatenate(start, response.data)});
}

Parsed<Command> parse_command(ByteView bytes) {
    return parse_frame(bytes, false);
}

Parsed<Response> parse_response(ByteView bytes) {
    const auto found = parse_frame(bytes, true);
    if (!found) {
        return std::unexpected(found.error());
    }
    const ByteView data = found->frame.data;
    return Found<Response>{
        {found->frame.address, data[0] == acknowledged, data[1], to_bytes(data.subspan(2))},
        found->size};
}

}  // namespace d2m::mdc

#include "protocols/nec_optional.hpp"

#include <array>

namespace d2m::nec_optional {
namespace {

constexpr std::array<Byte, 4> set_header{0xF5, 0x88, 0x00, 0xFE};
constexpr std::array<Byte, 4> get_header{0xF4, 0x89, 0x00, 0xFE};
constexpr Byte reply_marker = 0xF1;

}  // namespace

Bytes encode_request(const Request& request) {
    return request.value ? concatenate(set_header, Bytes{request.parameter, *request.value})
                         : concatenate(get_header, Bytes{request.parameter});
}

Bytes encode_reply(const Reply& reply) {
    return {reply_marker, reply.value};
}

Parsed<Request> parse_request(ByteView bytes) {
    const bool is_set = !bytes.empty() && bytes[0] == set_header[0];
    const ByteView header = is_set ? set_header : get_header;
    if (!starts_with(header, bytes.first(std::min(bytes.size(), header.size())))) {
        return invalid_frame;
    }
    const std::size_t size = header.size() + (is_set ? 2 : 1);
    if (bytes.size() < size) {
        return incomplete_frame;
    }
    return Found<Request>{
        {bytes[header.size()], is_set ? std::optional{bytes[size - 1]} : std::nullopt}, size};
}

Parsed<Reply> parse_reply(ByteView bytes) {
    if (!bytes.empty() && bytes[0] != reply_marker) {
        return invalid_frame;
    }
    if (bytes.size() < reply_size) {
        return incomplete_frame;
    }
    return Found<Reply>{{bytes[1]}, reply_size};
}

}  // namespace d2m::nec_optional

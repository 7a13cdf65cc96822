#include "adapters/adapter.hpp"

#include <utility>

#include "support/text.hpp"

namespace d2m {

std::string Adapter::show(ByteView frame) const {
    return speaks_text() ? printable(text_of(frame)) : to_hex(frame);
}

Request Adapter::read(Address address, const Location& location) const {
    Request request{.address = address, .location = location, .is_read = true};
    frame(request);
    return request;
}

Request Adapter::write(Address address, const Location& location, Bytes data) const {
    Request request{.address = address, .location = location, .data = std::move(data)};
    frame(request);
    return request;
}

std::expected<Request, std::string> Adapter::raw(Address address, const Location& like,
                                                 Bytes body) const {
    constexpr std::size_t usual_reply_size = 32;
    Request request{.address = address,
                    .location = {.detail = like.detail},
                    .is_read = true,
                    .is_raw = true,
                    .data = std::move(body),
                    .reply_size = usual_reply_size};
    if (auto framed = frame_raw(request); !framed) {
        return std::unexpected(std::move(framed.error()));
    }
    return request;
}

}  // namespace d2m

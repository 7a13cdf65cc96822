#include "adapters/adapter.hpp"

#include <utility>

namespace d2m {

Request Adapter::read(Address address, const Location& location) const {
    Request request{.address = address, .location = location, .is_read = true};
    frame(request);
    return request;
}

Request Adapter::write(Address address, const Location& location, Bytes data) const {
    Request request{.address = address, .location = location, .data = std::move(data)};
    frame(request);
    if (address == broadcast_address) {
        request.answer = Answer::none;
    }
    return request;
}

std::expected<Request, std::string> Adapter::raw(Address address, Bytes body) const {
    constexpr std::size_t usual_reply_size = 32;
    Request request{.address = address,
                    .is_read = true,
                    .is_raw = true,
                    .data = std::move(body),
                    .reply_size = usual_reply_size};
    if (auto framed = frame_raw(request); !framed) {
        return std::unexpected(std::move(framed.error()));
    }
    if (address == broadcast_address && request.answer == Answer::due) {
        request.answer = Answer::optional;
    }
    return request;
}

const Adapter& adapter_for(const Model& model) {
    switch (model.protocol) {
        case Protocol::modbus_rtu:
            return modbus_adapter();
        case Protocol::sicp:
        case Protocol::sized_sicp:
        case Protocol::sized_sicp_no_group:
            return sicp_adapter(model.protocol);
        case Protocol::nec:
            return nec_adapter();
    }
    std::unreachable();
}

}  // namespace d2m

#include "adapters/protocol.hpp"

#include <utility>

namespace d2m {

Request Protocol::broadcast(const Location& location, Bytes data) const {
    Request request = adapter->write(addresses.broadcast.value(), location, std::move(data));
    request.answer = Answer::none;
    return request;
}

std::expected<Request, std::string> Protocol::raw(Address address, Bytes body) const {
    auto request = adapter->raw(address, std::move(body));
    if (request && address == addresses.broadcast && request->answer == Answer::due) {
        request->answer = Answer::optional;
    }
    return request;
}

const Adapter& adapter_for(const Model& model) {
    return *model.protocol->adapter;
}

}  // namespace d2m

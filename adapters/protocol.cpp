#include "adapters/protocol.hpp"

#include <utility>

namespace d2m {

Request broadcast_request(const Model& model, const Location& location, Bytes data) {
    Request request =
        adapter_for(model).write(model.addresses.broadcast.value(), location, std::move(data));
    request.answer = Answer::none;
    return request;
}

std::expected<Request, std::string> raw_request(const Model& model, Address address, Bytes body) {
    auto request =
        adapter_for(model).raw(address, model.reads[model.lead_read].location, std::move(body));
    if (request && address == model.addresses.broadcast && request->answer == Answer::due) {
        request->answer = Answer::optional;
    }
    return request;
}

const Adapter& adapter_for(const Model& model) {
    return *model.protocol->adapter;
}

}  // namespace d2m

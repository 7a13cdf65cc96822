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
    return request;
}

const Adapter& adapter_for(const Model& model) {
    switch (model.protocol) {
        case Protocol::modbus_rtu:
            return modbus_adapter();
        case Protocol::sicp:
            return sicp_adapter();
        case Protocol::nec:
            return nec_adapter();
    }
    std::unreachable();
}

}  // namespace d2m

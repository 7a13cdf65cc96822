#include "tests/support/virtual_server.hpp"

#include <utility>

namespace d2m::test {

Bytes VirtualServer::from_gateway(ByteView bytes) {
    if (kind_ == PortKind::modbus_tcp) {
        const modbus_tcp::Frame request = modbus_tcp::parse(bytes).value().frame;
        transaction_ = request.transaction;
        replies_ = {};
        return modbus::encode(request.content);
    }
    if (kind_ != PortKind::rfc2217) {
        return to_bytes(bytes);
    }
    using enum telnet::Verb;
    const telnet::Decoded decoded = decoder_.feed(bytes);
    for (const auto [verb, option] : decoded.negotiations) {
        append(answers_, telnet::encode({verb == will ? please : will, option}));
    }
    for (const Bytes& setting : decoded.subnegotiations) {
        append(answers_, Bytes{0xFF, 0xFA, setting.at(0), static_cast<Byte>(setting.at(1) + 100),
                               0xFF, 0xF0});
    }
    return decoded.data;
}

Bytes VirtualServer::from_line(ByteView bytes) {
    if (kind_ != PortKind::modbus_tcp) {
        return concatenate(std::exchange(answers_, {}),
                           kind_ == PortKind::rfc2217 ? telnet::escape(bytes) : to_bytes(bytes));
    }
    Bytes wrapped;
    replies_.feed(bytes);
    while (const auto reply = replies_.next(modbus::parse_reply)) {
        append(wrapped, modbus_tcp::encode({transaction_, *reply}));
    }
    return wrapped;
}

}  // namespace d2m::test

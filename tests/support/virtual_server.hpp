#pragma once

#include "gateway/settings/settings.hpp"
#include "protocols/modbus_tcp.hpp"
#include "protocols/telnet.hpp"

namespace d2m::test {

/// The server's side of one connection to a serial server or a Modbus TCP converter.
class VirtualServer {
public:
    explicit VirtualServer(PortKind kind) : kind_(kind) {}

    /// Returns what goes onto the serial line.
    Bytes from_gateway(ByteView bytes);
    /// Returns what goes to the gateway, including the answers to its negotiation.
    Bytes from_line(ByteView bytes);
    [[nodiscard]] bool has_answers() const { return !answers_.empty(); }

private:
    PortKind kind_;
    telnet::Decoder decoder_;
    Bytes answers_;
    FrameStream replies_;
    std::uint16_t transaction_ = 0;
};

}  // namespace d2m::test

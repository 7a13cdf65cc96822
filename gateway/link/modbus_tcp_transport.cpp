#include "gateway/link/transport.hpp"
#include "protocols/modbus_tcp.hpp"

namespace d2m {
namespace {

class ModbusTcpTransport final : public Transport {
    Bytes wrap(ByteView frame) override {
        // A frame that was cut short would swallow the start of the next reply.
        stream_ = {};
        return modbus_tcp::encode({++transaction_, modbus::decode_own(frame)});
    }

    Unwrapped unwrap(ByteView bytes) override {
        Unwrapped unwrapped;
        stream_.feed(bytes);
        while (const auto frame = stream_.next(modbus_tcp::parse)) {
            append(frame->transaction == transaction_ ? unwrapped.data : unwrapped.late,
                   modbus::encode(frame->content));
        }
        return unwrapped;
    }

    FrameStream stream_;
    std::uint16_t transaction_ = 0;
};

}  // namespace

std::unique_ptr<Transport> make_modbus_tcp_transport() {
    return std::make_unique<ModbusTcpTransport>();
}

}  // namespace d2m

#include "gateway/link/server_layers.hpp"
#include "protocols/modbus_tcp.hpp"

namespace d2m {
namespace {

class ModbusTcpLayer final : public Layer {
    std::string wrap(std::string_view frame) override {
        // A frame that was cut short would swallow the start of the next reply.
        stream_ = {};
        return text_of(modbus_tcp::encode({++transaction_, modbus::decode_own(bytes_of(frame))}));
    }

    Passed receive(std::string_view bytes) override {
        Passed passed;
        stream_.feed(bytes_of(bytes));
        while (const auto frame = stream_.next(modbus_tcp::parse)) {
            std::string& kind = frame->transaction == transaction_ ? passed.up : passed.late;
            kind += text_of(modbus::encode(frame->content));
        }
        return passed;
    }

    FrameStream stream_;
    std::uint16_t transaction_ = 0;
};

}  // namespace

std::unique_ptr<Layer> make_modbus_tcp_layer() {
    return std::make_unique<ModbusTcpLayer>();
}

}  // namespace d2m

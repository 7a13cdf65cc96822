#include "tests/support/open_websocket.hpp"

#include <array>
#include <stdexcept>

#include <openssl/sha.h>

#include "gateway/tunnel/http.hpp"
#include "support/crypto.hpp"

namespace d2m::test {

std::unique_ptr<Layer> open_websocket() {
    auto layer = make_websocket_layer("broker", 80, "/mqtt");
    const std::string text =
        std::string{HttpHead{0, layer->greeting()}.header("sec-websocket-key")} +
        "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    std::array<unsigned char, SHA_DIGEST_LENGTH> digest{};
    SHA1(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
    layer->receive("HTTP/1.1 101 Switching Protocols\r\nSec-WebSocket-Accept: " +
                   to_base64(std::string{digest.begin(), digest.end()}) + "\r\n\r\n");
    if (!layer->is_open()) {
        throw std::logic_error{"the WebSocket handshake has failed"};
    }
    return layer;
}

}  // namespace d2m::test

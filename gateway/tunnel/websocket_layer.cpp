// A WebSocket client, from RFC 6455. After an HTTP handshake, each frame is:
//
//   FIN and opcode (1) | mask bit and length (1) | longer length (0, 2 or 8) | mask (0 or 4) | data
//
// MQTT takes the data of all frames as one stream, so it passes up as it arrives, however the
// broker has cut it into frames.

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>
#include <openssl/sha.h>

#include "gateway/tunnel/http.hpp"
#include "gateway/tunnel/layers.hpp"
#include "support/crypto.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

enum class Opcode : std::uint8_t { more = 0, text = 1, binary = 2, close = 8, ping = 9, pong = 10 };

constexpr std::size_t longest_short = 125;

std::string accept_value_of(const std::string& key) {
    const std::string text = key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    std::array<unsigned char, SHA_DIGEST_LENGTH> digest{};
    SHA1(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
    return to_base64(std::string{digest.begin(), digest.end()});
}

/// A space or a line break in the path must not end the request line.
std::string escaped_path(std::string_view path) {
    std::string escaped;
    for (const char letter : path) {
        const auto byte = static_cast<unsigned char>(letter);
        escaped += byte <= ' ' || byte > '~' ? fmt::format("%{:02X}", byte) : std::string{letter};
    }
    return escaped;
}

std::string masked_frame(Opcode opcode, std::string_view data) {
    std::string frame{static_cast<char>(0x80U | std::to_underlying(opcode))};
    const std::size_t size = data.size();
    if (size <= longest_short) {
        frame += static_cast<char>(0x80U | size);
    } else {
        const bool is_long = size > 0xFFFF;
        frame += is_long ? '\xFF' : '\xFE';
        for (int shift = is_long ? 56 : 8; shift >= 0; shift -= 8) {
            frame += static_cast<char>(std::uint64_t{size} >> shift);
        }
    }
    const std::string mask = random_bytes(4);
    frame += mask;
    for (std::size_t index = 0; index < size; ++index) {
        frame += static_cast<char>(data[index] ^ mask[index % 4]);
    }
    return frame;
}

struct FrameHead {
    Opcode opcode = Opcode::more;
    bool is_valid = true;
    std::uint64_t data_size = 0;
    std::size_t size = 2;

    [[nodiscard]] bool is_data() const { return opcode <= Opcode::binary; }
};

/// Nothing while it is incomplete.
std::optional<FrameHead> read_frame_head(std::string_view input) {
    if (input.size() < 2) {
        return std::nullopt;
    }
    const auto byte = [&](std::size_t index) { return static_cast<std::uint8_t>(input[index]); };
    FrameHead head{.opcode = static_cast<Opcode>(byte(0) & 0x7FU), .data_size = byte(1) & 0x7FU};
    const bool is_short = head.data_size <= longest_short;
    // A server never masks, and a control frame is always short.
    head.is_valid = byte(1) < 0x80 &&
                    (head.is_data() ||
                     (is_short && head.opcode >= Opcode::close && head.opcode <= Opcode::pong));
    if (!is_short && head.is_valid) {
        head.size += head.data_size == longest_short + 1 ? 2 : 8;
        if (input.size() < head.size) {
            return std::nullopt;
        }
        head.data_size = 0;
        for (std::size_t index = 2; index < head.size; ++index) {
            head.data_size = (head.data_size << 8U) | byte(index);
        }
    }
    return head;
}

class WebSocketLayer final : public Layer {
public:
    WebSocketLayer(std::string host, std::string path)
        : host_(std::move(host)), path_(std::move(path)) {}

    std::string greeting() override {
        return fmt::format(
            "GET {} HTTP/1.1\r\nHost: {}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            "Sec-WebSocket-Key: {}\r\nSec-WebSocket-Version: 13\r\n"
            "Sec-WebSocket-Protocol: mqtt\r\n\r\n",
            path_, host_, key_);
    }

    Passed receive(std::string_view bytes) override {
        input_ += bytes;
        Passed passed;
        if (!is_open_) {
            passed.end = finish_handshake();
        }
        std::string_view rest = input_;
        while (is_open_ && !passed.end && take_frame(rest, passed)) {
        }
        input_.erase(0, input_.size() - rest.size());
        return passed;
    }

    std::string wrap(std::string_view bytes) override {
        return masked_frame(Opcode::binary, bytes);
    }

    std::string farewell() override { return masked_frame(Opcode::close, close_code_); }

    [[nodiscard]] bool is_open() const override { return is_open_; }

    [[nodiscard]] std::optional<std::string> explain_stop(std::string_view how) const override {
        return is_open_ ? std::nullopt
                        : std::optional{
                              handshake_failure(fmt::format("the server {}", how), wrong_port)};
    }

private:
    static constexpr std::string_view wrong_port =
        "check the port number, and the url's scheme: wss:// for WebSocket with TLS, and mqtt:// "
        "or mqtts:// for a port without WebSocket";

    static std::string handshake_failure(std::string_view cause, std::string_view fix) {
        return fmt::format("the WebSocket handshake failed: {}; {}", cause, fix);
    }

    std::optional<std::string> finish_handshake() {
        const auto taken = take_http_head(input_);
        if (!taken) {
            return handshake_failure(taken.error(), wrong_port);
        }
        if (!*taken) {
            return std::nullopt;
        }
        const HttpHead& head = **taken;
        if (head.status != 101) {
            // The query may hold a token.
            return handshake_failure(
                fmt::format("the server answered {} for the path {}", head.describe(),
                            quote(path_.substr(0, path_.find('?')))),
                head.status == 401 || head.status == 403
                    ? "check the server's access rules, and any token in the url"
                    : "check the path in the url, which is /mqtt on most brokers");
        }
        if (head.header("sec-websocket-accept") != accept_value_of(key_)) {
            return handshake_failure("the server's answer has the wrong key", wrong_port);
        }
        is_open_ = true;
        return std::nullopt;
    }

    /// Returns false if it needs more input.
    bool take_frame(std::string_view& rest, Passed& passed) {
        if (data_left_ > 0) {
            const auto count =
                static_cast<std::size_t>(std::min<std::uint64_t>(data_left_, rest.size()));
            passed.up += rest.substr(0, count);
            rest.remove_prefix(count);
            data_left_ -= count;
            return data_left_ == 0;
        }
        const auto head = read_frame_head(rest);
        if (head && !head->is_valid) {
            passed.end = "the server sent an invalid WebSocket frame";
            close_code_ = "\x03\xEA";  // 1002, a protocol error
        }
        if (!head || passed.end) {
            return false;
        }
        if (head->is_data()) {
            data_left_ = head->data_size;
            rest.remove_prefix(head->size);
            return true;
        }
        const auto size = static_cast<std::size_t>(head->data_size);
        if (rest.size() < head->size + size) {
            return false;
        }
        if (head->opcode == Opcode::ping) {
            passed.down += masked_frame(Opcode::pong, rest.substr(head->size, size));
        } else if (head->opcode == Opcode::close) {
            passed.end = "";
            close_code_ = rest.substr(head->size, size >= 2 ? 2 : 0);
        }
        rest.remove_prefix(head->size + size);
        return true;
    }

    std::string host_;
    std::string path_;
    std::string key_ = to_base64(random_bytes(16));
    std::string close_code_ = "\x03\xE8";  ///< 1000 is a normal end. The server's own is repeated.
    std::string input_;
    std::uint64_t data_left_ = 0;  ///< Of the frame that is arriving.
    bool is_open_ = false;
};

}  // namespace

std::unique_ptr<Layer> make_websocket_layer(std::string_view host, int port, std::string_view path,
                                            bool is_secure) {
    std::string authority = host_and_port(host, port);
    // Some proxies refuse a Host that names the default port.
    if (port == (is_secure ? 443 : 80)) {
        authority.erase(authority.rfind(':'));
    }
    return std::make_unique<WebSocketLayer>(std::move(authority), escaped_path(path));
}

}  // namespace d2m

#pragma once

#include "gateway/loop/stream.hpp"
#include "gateway/loop/tcp.hpp"
#include "gateway/mqtt/mqtt_config.hpp"
#include "protocols/layer_stack.hpp"

namespace d2m {

/// How to get to the broker this time.
struct Route {
    std::optional<Url> proxy;
    std::optional<TlsContext> tls;
};

/// A stream of bytes to the broker: a TCP connection, and the tunnel that the URL asks for.
class Channel {
public:
    struct Handlers {
        std::function<void()> opened;
        std::function<void(std::string_view)> received;
        /// No handler is called after this one, or after `close`.
        std::function<void(const Ending&)> ended;
    };

    Channel(EventLoop& loop, const MqttConfig& config, const Route& route, Handlers handlers);

    /// Nothing goes out before `flush`.
    void send(std::string_view packet) { tunnel_.send(packet); }
    void flush();
    void set_paused(bool is_paused);
    void close();

private:
    void connected(Connected socket);
    void received(std::string_view bytes);
    void hung_up(std::error_code error);
    void end(const Ending& ending);

    EventLoop* loop_;
    Handlers handlers_;
    bool uses_proxy_;
    bool has_heard_ = false;
    LayerStack tunnel_;
    Timer handshake_timer_;
    std::optional<TcpConnect> connect_;
    std::optional<Stream> stream_;
};

}  // namespace d2m

#include "gateway/mqtt/channel.hpp"

#include <fmt/format.h>

#include "gateway/tunnel/layers.hpp"

namespace d2m {
namespace {

constexpr Duration handshake_timeout = 10s;
/// Far more than the requests in flight can come to.
constexpr std::size_t most_unwritten = std::size_t{32} * 1024 * 1024;

std::vector<std::unique_ptr<Layer>> layers_for(const MqttConfig& config, const Route& route) {
    std::vector<std::unique_ptr<Layer>> layers;
    if (route.proxy) {
        layers.push_back(make_proxy_layer(*route.proxy, config.host, config.port));
    }
    if (route.tls) {
        layers.push_back(make_tls_layer(*route.tls, config.host));
    }
    if (config.uses_websocket) {
        layers.push_back(
            make_websocket_layer(config.host, config.port,
                                 config.websocket_path.empty() ? "/mqtt" : config.websocket_path,
                                 route.tls.has_value()));
    }
    return layers;
}

std::string explain_unreachable(const ConnectFailure& failure, std::string_view whom) {
    if (failure.step == ConnectFailure::Step::name) {
        return fmt::format(
            "the {}'s name does not resolve: {}; check its spelling, and this machine's DNS", whom,
            failure.reason);
    }
    return fmt::format("the TCP connection failed: {}; check that the {} runs there, and {}",
                       failure.reason, whom,
                       failure.step == ConnectFailure::Step::port ? "the port number"
                                                                  : "the network and any firewall");
}

}  // namespace

Channel::Channel(EventLoop& loop, const MqttConfig& config, const Route& route, Handlers handlers)
    : loop_(&loop),
      handlers_(std::move(handlers)),
      uses_proxy_(route.proxy.has_value()),
      tunnel_(layers_for(config, route)),
      handshake_timer_(loop, [this] {
          end({has_heard_ ? Ending::Kind::other : Ending::Kind::unreachable,
               tunnel_.explain_stop("does not answer").value_or("no answer")});
      }) {
    connect_.emplace(loop, route.proxy ? route.proxy->host : config.host,
                     route.proxy ? *route.proxy->port : config.port,
                     [this](Connected socket) { connected(std::move(socket)); });
}

void Channel::connected(Connected socket) {
    if (!socket) {
        end({Ending::Kind::unreachable,
             explain_unreachable(socket.error(), uses_proxy_ ? "proxy" : "broker")});
        return;
    }
    stream_.emplace(*loop_, std::move(*socket),
                    Stream::Handlers{[this](std::string_view bytes) { received(bytes); },
                                     [this](std::error_code error) { hung_up(error); }});
    if (tunnel_.is_open()) {
        handlers_.opened();
    } else {
        handshake_timer_.set(read_clock() + handshake_timeout);
        flush();
    }
}

void Channel::received(std::string_view bytes) {
    has_heard_ = true;
    const bool was_open = tunnel_.is_open();
    const Layer::Passed passed = tunnel_.receive(bytes);
    if (!passed.end) {
        flush();
    }
    if (stream_ && !was_open && tunnel_.is_open() && !passed.end) {
        handshake_timer_.set(never);
        handlers_.opened();
    }
    if (stream_ && !passed.up.empty()) {
        handlers_.received(passed.up);
    }
    if (stream_ && passed.end) {
        if (passed.end->empty()) {
            hung_up({});
        } else {
            end({Ending::Kind::other, *passed.end});
        }
    }
}

void Channel::hung_up(std::error_code error) {
    if (const auto explanation = tunnel_.explain_stop("closed the connection")) {
        end({Ending::Kind::other, *explanation});
    } else if (!error || error == std::errc::connection_reset) {
        end({Ending::Kind::objection, "the broker closed the connection"});
    } else {
        end({Ending::Kind::other, "the network failed: " + error.message()});
    }
}

void Channel::flush() {
    if (!stream_) {
        return;
    }
    stream_->write(tunnel_.take_output());
    if (const auto failure = tunnel_.failure()) {
        end({Ending::Kind::other, *failure});
    } else if (stream_->unwritten() > most_unwritten) {
        end({Ending::Kind::other, "the broker does not read what it is sent"});
    }
}

void Channel::set_paused(bool is_paused) {
    if (stream_) {
        stream_->set_paused(is_paused);
    }
}

void Channel::close() {
    handshake_timer_.set(never);
    connect_.reset();
    if (stream_) {
        tunnel_.close();
        stream_->write(tunnel_.take_output());
    }
    stream_.reset();
}

void Channel::end(const Ending& ending) {
    close();
    handlers_.ended(ending);
}

}  // namespace d2m

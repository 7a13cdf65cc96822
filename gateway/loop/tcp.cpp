#include "gateway/loop/tcp.hpp"

#include <deque>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <netinet/tcp.h>
#include <sys/socket.h>

namespace d2m {
namespace {

using asio::ip::tcp;

constexpr Duration lookup_timeout = 12s;  // The resolver's own two tries of 5 s fit into it.
constexpr Duration connect_timeout = 3s;

/// Frames are small and wanted now, which is what Nagle's algorithm delays.
Descriptor without_delay(int socket) {
    const int yes = 1;
    ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    return Descriptor{socket};
}

}  // namespace

struct TcpConnect::State : std::enable_shared_from_this<State> {
    State(asio::io_context& context, std::function<void(Opened)> handler)
        : resolver(context), socket(context), timer(context), on_done(std::move(handler)) {}

    void look_up(const std::string& host, int port) {
        within(lookup_timeout, [](State& state) {
            state.finish(std::unexpected("the name server does not answer"));
        });
        resolver.async_resolve(
            host, std::to_string(port), tcp::resolver::numeric_service,
            [self = shared_from_this()](const std::error_code& error,
                                        const tcp::resolver::results_type& found) {
                self->endpoints.assign(found.begin(), found.end());
                self->connect_next(error ? "its name cannot be resolved: " + error.message() : "");
            });
    }

    void connect_next(const std::string& last_error) {
        if (endpoints.empty() || !on_done) {
            finish(std::unexpected(last_error));
            return;
        }
        close_socket();
        within(connect_timeout, [](State& state) { state.close_socket(); });
        socket.async_connect(endpoints.front(), [self = shared_from_this()](
                                                    const std::error_code& error) {
            if (!self->socket.is_open() && (!error || error == asio::error::operation_aborted)) {
                self->connect_next("no answer from the host");
            } else if (error) {
                self->connect_next(error.message());
            } else {
                self->finish(without_delay(self->socket.release()));
            }
        });
        endpoints.pop_front();
    }

    void within(Duration timeout, void (*on_timeout)(State&)) {
        timer.expires_after(timeout);
        timer.async_wait([self = shared_from_this(), on_timeout,
                          expiry = timer.expiry()](const std::error_code& error) {
            if (!error && self->timer.expiry() == expiry) {
                on_timeout(*self);
            }
        });
    }

    void close_socket() {
        std::error_code ignored;
        ignored = socket.close(ignored);
    }

    void finish(Opened opened) {
        timer.cancel();
        resolver.cancel();
        if (const auto handler = std::exchange(on_done, nullptr)) {
            handler(std::move(opened));
        }
    }

    tcp::resolver resolver;
    tcp::socket socket;
    asio::steady_timer timer;
    std::deque<tcp::endpoint> endpoints;
    std::function<void(Opened)> on_done;
};

TcpConnect::TcpConnect(EventLoop& loop, const std::string& host, int port,
                       std::function<void(Opened)> on_done)
    : state_(std::make_shared<State>(loop.context(), std::move(on_done))) {
    std::error_code not_numeric;
    // Look-ups share one thread, so an address is not left to wait behind a slow name.
    if (const auto address = asio::ip::make_address(host, not_numeric); !not_numeric) {
        state_->endpoints.emplace_back(address, static_cast<std::uint16_t>(port));
        state_->connect_next("");
    } else {
        state_->look_up(host, port);
    }
}

TcpConnect::~TcpConnect() {
    state_->on_done = nullptr;
    state_->close_socket();
}

std::expected<Listening, std::string> listen_tcp(EventLoop& loop, const std::string& address,
                                                 int port) {
    try {
        tcp::acceptor acceptor{loop.context(),
                               {asio::ip::make_address(address), static_cast<std::uint16_t>(port)}};
        const int bound_port = acceptor.local_endpoint().port();
        return Listening{Descriptor{acceptor.release()}, bound_port};
    } catch (const std::system_error& error) {
        return std::unexpected(error.code().message());
    }
}

Descriptor accept_tcp(int listening) {
    return without_delay(::accept4(listening, nullptr, nullptr, SOCK_CLOEXEC));
}

}  // namespace d2m

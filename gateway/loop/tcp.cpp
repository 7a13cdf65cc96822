#include "gateway/loop/tcp.hpp"

#include <deque>
#include <filesystem>
#include <optional>
#include <utility>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "gateway/loop/name_lookup.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using asio::ip::tcp;

constexpr Duration lookup_timeout = 12s;  // The resolver's own two tries of 5 s fit into it.

/// Frames are small and wanted now, which is what Nagle's algorithm delays.
void send_without_delay(int socket) {
    const int yes = 1;
    ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
}

Descriptor without_delay(int socket) {
    send_without_delay(socket);
    return Descriptor{socket};
}

/// `query` is `getsockname` or `getpeername`.
std::optional<tcp::endpoint> endpoint_of(int socket, int (*query)(int, sockaddr*, socklen_t*)) {
    tcp::endpoint endpoint;
    auto size = static_cast<socklen_t>(endpoint.capacity());
    return query(socket, endpoint.data(), &size) == 0 && endpoint.data()->sa_family == AF_INET
               ? std::optional{endpoint}
               : std::nullopt;
}

}  // namespace

struct TcpConnect::State : std::enable_shared_from_this<State> {
    using enum ConnectFailure::Step;

    State(asio::io_context& context, std::function<void(Connected)> handler)
        : socket(context), timer(context), on_done(std::move(handler)) {}

    void look_up(EventLoop& loop, const std::string& host_name, int port_number) {
        within(lookup_timeout, [](State& state) {
            state.finish(std::unexpected(ConnectFailure{name, "the name server does not answer"}));
        });
        lookup.emplace(loop, host_name, [this, port_number](const NameLookup::Found& found) {
            for (const std::string& address : found.value_or(std::vector<std::string>{})) {
                endpoints.emplace_back(asio::ip::make_address(address),
                                       static_cast<std::uint16_t>(port_number));
            }
            shared_from_this()->connect_next({name, found ? "it has no address" : found.error()});
        });
    }

    void connect_next(const ConnectFailure& last_failure) {
        if (endpoints.empty() || !on_done) {
            finish(std::unexpected(last_failure));
            return;
        }
        close_socket();
        within(connect_timeout, [](State& state) { state.close_socket(); });
        socket.async_connect(endpoints.front(), [self = shared_from_this()](
                                                    const std::error_code& error) {
            // A host that is switched off gives these two by turns.
            if (error == asio::error::host_unreachable ||
                (!self->socket.is_open() && (!error || error == asio::error::operation_aborted))) {
                self->connect_next({host, "no answer from the host, or no route to it"});
            } else if (error) {
                self->connect_next(
                    {error == asio::error::connection_refused ? port : host, error.message()});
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

    void finish(Connected connected) {
        timer.cancel();
        lookup.reset();
        if (const auto handler = std::exchange(on_done, nullptr)) {
            handler(std::move(connected));
        }
    }

    Duration connect_timeout{};
    std::optional<NameLookup> lookup;
    tcp::socket socket;
    asio::steady_timer timer;
    std::deque<tcp::endpoint> endpoints;
    std::function<void(Connected)> on_done;
};

TcpConnect::TcpConnect(EventLoop& loop, const std::string& host, int port,
                       std::function<void(Connected)> on_done, Duration timeout)
    : state_(std::make_shared<State>(loop.context(), std::move(on_done))) {
    state_->connect_timeout = timeout;
    state_->look_up(loop, host, port);
}

TcpConnect::~TcpConnect() {
    state_->on_done = nullptr;
    state_->lookup.reset();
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

std::string peer_of(int socket) {
    tcp::endpoint peer;
    auto size = static_cast<socklen_t>(peer.capacity());
    return ::getpeername(socket, peer.data(), &size) == 0 ? peer.address().to_string() : "";
}

Descriptor accept_tcp(int listening) {
    return without_delay(::accept4(listening, nullptr, nullptr, SOCK_CLOEXEC));
}

Descriptor accept_from_this_process(int listening) {
    Descriptor accepted = accept_tcp(listening);
    const auto near = endpoint_of(accepted.number(), ::getsockname);
    const auto far = endpoint_of(accepted.number(), ::getpeername);
    std::error_code error;
    for (std::filesystem::directory_iterator entry{"/proc/self/fd", error};
         far && entry != std::filesystem::directory_iterator{}; entry.increment(error)) {
        const int own = parse_integer(entry->path().filename().string(), 0, 1 << 30).value_or(-1);
        if (endpoint_of(own, ::getsockname) == far && endpoint_of(own, ::getpeername) == near) {
            send_without_delay(own);
            return accepted;
        }
    }
    return Descriptor{};
}

}  // namespace d2m

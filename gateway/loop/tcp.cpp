#include "gateway/loop/tcp.hpp"

#include <array>
#include <system_error>

#include <netdb.h>
#include <netinet/tcp.h>

namespace d2m {
namespace {

constexpr Duration lookup_timeout = 12s;  // The resolver's own two tries of 5 s fit into it.

/// Frames are small and wanted now, which is what Nagle's algorithm delays.
Descriptor without_delay(Descriptor socket) {
    const int yes = 1;
    ::setsockopt(socket.number(), IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    return socket;
}

/// The address and the port. `query` is `getsockname` or `getpeername`.
std::pair<std::string, int> end_of(int socket, int (*query)(int, sockaddr*, socklen_t*)) {
    sockaddr_storage bytes{};
    auto* const address = reinterpret_cast<sockaddr*>(&bytes);
    socklen_t size = sizeof bytes;
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    if (query(socket, address, &size) != 0 ||
        ::getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(),
                      NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        return {};
    }
    return {host.data(), std::stoi(port.data())};
}

}  // namespace

TcpConnect::TcpConnect(EventLoop& loop, const std::string& host, int port,
                       std::function<void(Connected)> on_done, Duration timeout,
                       const std::optional<NetworkLimit>& limit)
    : loop_(&loop),
      port_(port),
      timeout_(timeout),
      on_done_(std::move(on_done)),
      timer_(loop, [this] {
          if (socket_) {
              attempt_ended(EHOSTUNREACH);
          } else {
              try_next({ConnectFailure::Step::name, "the name server does not answer"});
          }
      }) {
    timer_.set(read_clock() + lookup_timeout);
    lookup_.emplace(loop, host, [this, limit](const NameLookup::Found& all) {
        const NameLookup::Found found = within(limit, all);
        addresses_ = found.value_or(std::vector<std::string>{});
        try_next({ConnectFailure::Step::name, found ? "it has no address" : found.error()});
    });
}

void TcpConnect::try_next(const ConnectFailure& last_failure) {
    socket_.reset();
    if (addresses_.empty()) {
        finish(std::unexpected(last_failure));
        return;
    }
    const SocketAddress address{addresses_.front(), port_};
    addresses_.erase(addresses_.begin());
    Descriptor socket = address.make_socket(SOCK_STREAM);
    if (!socket ||
        (::connect(socket.number(), address.data(), address.size()) != 0 && errno != EINPROGRESS)) {
        attempt_ended(errno);
        return;
    }
    timer_.set(read_clock() + timeout_);
    socket_.emplace(*loop_, std::move(socket), [this] {
        int error = 0;
        socklen_t size = sizeof error;
        ::getsockopt(socket_->descriptor(), SOL_SOCKET, SO_ERROR, &error, &size);
        attempt_ended(error);
    });
    socket_->wait_for(false, true);
}

void TcpConnect::attempt_ended(int error) {
    using enum ConnectFailure::Step;
    if (error == 0) {
        finish(without_delay(socket_->release()));
    } else if (error == EHOSTUNREACH) {
        // A host that is switched off gives this error and silence by turns.
        try_next({host, "no answer from the host, or no route to it"});
    } else {
        try_next({error == ECONNREFUSED ? port : host, std::generic_category().message(error)});
    }
}

void TcpConnect::finish(Connected connected) {
    timer_.set(never);
    lookup_.reset();
    std::function{on_done_}(std::move(connected));  // A copy, since it may destroy this.
}

std::expected<Listening, std::string> listen_tcp(const std::string& address, int port) {
    const SocketAddress wanted{address, port};
    Descriptor socket = wanted.make_socket(SOCK_STREAM);
    const int yes = 1;
    if (!socket || ::setsockopt(socket.number(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0 ||
        ::bind(socket.number(), wanted.data(), wanted.size()) != 0 ||
        ::listen(socket.number(), SOMAXCONN) != 0) {
        return std::unexpected(last_system_error());
    }
    const int bound_port = end_of(socket.number(), ::getsockname).second;
    return Listening{std::move(socket), bound_port};
}

std::string peer_of(int socket) {
    return end_of(socket, ::getpeername).first;
}

Descriptor accept_tcp(int listening) {
    return without_delay(Descriptor{::accept4(listening, nullptr, nullptr, SOCK_CLOEXEC)});
}

}  // namespace d2m

#include "gateway/service/status_socket.hpp"

#include <array>

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::string_view online = "online";

/// `use` is `bind` or `connect`.
bool use_address(const Descriptor& socket, const std::string& name,
                 int (*use)(int, const sockaddr*, socklen_t)) {
    sockaddr_un address{.sun_family = AF_UNIX};
    std::ranges::copy(name, std::next(std::begin(address.sun_path)));
    return socket &&
           use(socket.number(), reinterpret_cast<const sockaddr*>(&address),
               static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + name.size())) == 0;
}

}  // namespace

std::string status_socket_name(const Config& config) {
    return fmt::format("display2mqtt/{}/{:x}", config.gateway_id,
                       std::hash<std::string>{}(config.mqtt.url() + " " + config.base_topic()));
}

StatusSocket::StatusSocket(EventLoop& loop, const std::string& name,
                           std::function<std::optional<std::string>()> why_offline) {
    Descriptor socket{::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0)};
    // If the name is taken, a twin runs here, which the bridge finds out and says.
    if (!use_address(socket, name, ::bind) || ::listen(socket.number(), 16) != 0) {
        return;
    }
    listener_.emplace(loop, std::move(socket), [this, why_offline = std::move(why_offline)] {
        const Descriptor visitor{
            ::accept4(listener_->descriptor(), nullptr, nullptr, SOCK_CLOEXEC)};
        const std::string answer = why_offline().value_or(std::string{online});
        ::send(visitor.number(), answer.data(), answer.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    });
}

std::optional<GatewayStatus> ask_gateway(const Config& config) {
    const Descriptor socket{::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0)};
    const timeval patience{.tv_sec = 5};
    for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO}) {
        ::setsockopt(socket.number(), SOL_SOCKET, option, &patience, sizeof patience);
    }
    const bool is_connected = use_address(socket, status_socket_name(config), ::connect);
    if (!is_connected && errno != EAGAIN) {
        return std::nullopt;
    }
    std::array<char, 1024> buffer{};
    const ssize_t size =
        is_connected ? ::recv(socket.number(), buffer.data(), buffer.size(), 0) : 0;
    if (size <= 0) {
        return GatewayStatus{false, "it runs, but does not answer; restart it"};
    }
    const std::string_view answer{buffer.data(), static_cast<std::size_t>(size)};
    return GatewayStatus{answer == online, printable(answer)};
}

}  // namespace d2m

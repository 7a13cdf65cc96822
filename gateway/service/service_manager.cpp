#include "gateway/service/service_manager.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include <sys/socket.h>
#include <sys/un.h>

#include "support/text.hpp"

namespace d2m {

ServiceManager::ServiceManager(EventLoop& loop) : timer_(loop, [this] { beat(); }) {
    const char* const path = std::getenv("NOTIFY_SOCKET");
    if (path == nullptr || *path == 0 ||
        std::string_view{path}.size() >= sizeof sockaddr_un{}.sun_path) {
        return;
    }
    path_ = path;
    if (path_.starts_with('@')) {
        path_[0] = 0;  // An abstract socket
    }
    socket_ = Descriptor{::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
    if (const char* const microseconds = std::getenv("WATCHDOG_USEC")) {
        const double limit = std::min(parse_number(microseconds).value_or(0), 1e12);
        interval_ = limit > 0 ? std::optional<Duration>{std::chrono::microseconds{
                                    static_cast<std::int64_t>(limit / 2)}}
                              : std::nullopt;
    }
    timer_.set(long_ago);
}

void ServiceManager::beat() {
    tell(is_ready_ ? "WATCHDOG=1" : "READY=1");
    is_ready_ = true;
    timer_.set(interval_ ? read_clock() + *interval_ : never);
}

void ServiceManager::tell(std::string_view state) const {
    if (!socket_) {
        return;
    }
    sockaddr_un address{.sun_family = AF_UNIX};
    std::ranges::copy(path_, std::begin(address.sun_path));
    ::sendto(socket_.number(), state.data(), state.size(), MSG_NOSIGNAL,
             reinterpret_cast<const sockaddr*>(&address),
             static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path_.size()));
}

}  // namespace d2m

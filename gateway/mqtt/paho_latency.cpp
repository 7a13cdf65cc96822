#include "gateway/mqtt/paho_latency.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <filesystem>
#include <thread>

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include "support/text.hpp"

namespace d2m {
namespace {

/// One thread serves all of a process's clients, of which the demo has three.
thread_local std::array<pollfd, 4> broker_sockets;
thread_local nfds_t broker_socket_count = 0;

bool leads_to(int descriptor, int port) {
    sockaddr_in6 peer{};  // Large enough for IPv4, which has its port in the same place.
    socklen_t size = sizeof peer;
    return ::getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &size) == 0 &&
           peer.sin6_family != AF_UNIX && ntohs(peer.sin6_port) == port;
}

}  // namespace

void hasten_paho(int broker_port) {
    broker_socket_count = 0;
    std::error_code error;
    for (std::filesystem::directory_iterator entry{"/proc/self/fd", error};
         entry != std::filesystem::directory_iterator{}; entry.increment(error)) {
        const int descriptor =
            parse_integer(entry->path().filename().string(), 0, 1 << 30).value_or(-1);
        if (leads_to(descriptor, broker_port) && broker_socket_count < broker_sockets.size()) {
            const int yes = 1;
            ::setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
            broker_sockets.at(broker_socket_count++) = {descriptor, POLLIN, 0};
        }
    }
}

}  // namespace d2m

/// Stands in for the C library's, and does the same on every thread but the one above.
extern "C" int usleep(useconds_t useconds) {
    using d2m::broker_socket_count;
    if (broker_socket_count == 0) {
        std::this_thread::sleep_for(std::chrono::microseconds{useconds});
    } else if (::poll(d2m::broker_sockets.data(), broker_socket_count,
                      static_cast<int>(useconds / 1000)) > 0 &&
               std::ranges::any_of(d2m::broker_sockets, [](const pollfd& socket) {
                   return (socket.revents & ~POLLIN) != 0;
               })) {
        broker_socket_count = 0;  // The connection has gone.
    }
    return 0;
}

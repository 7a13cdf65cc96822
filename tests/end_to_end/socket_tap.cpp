// Preloaded into the gateway, it appends all that is sent over IPv4 to the file that SOCKET_TAP
// names. Each line is the receiver's port, a space, and the bytes in hexadecimal.

#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <span>
#include <sstream>

#include <dlfcn.h>
#include <netinet/in.h>
#include <sys/uio.h>
#include <unistd.h>

namespace {

void record(int descriptor, const void* data, std::size_t size) {
    sockaddr_in peer{};
    socklen_t peer_size = sizeof peer;
    if (::getpeername(descriptor, reinterpret_cast<sockaddr*>(&peer), &peer_size) != 0 ||
        peer.sin_family != AF_INET) {
        return;
    }
    std::ostringstream line;
    line << ntohs(peer.sin_port) << ' ' << std::hex << std::setfill('0');
    for (const unsigned byte : std::span{static_cast<const unsigned char*>(data), size}) {
        line << std::setw(2) << byte;
    }
    std::ofstream{std::getenv("SOCKET_TAP"), std::ios::app} << line.str() + "\n";
}

template <typename Function>
Function* real(const char* name) {
    return reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
}

}  // namespace

// The C library's own names for the parameters are reserved.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" ssize_t send(int descriptor, const void* data, std::size_t size, int flags) {
    record(descriptor, data, size);
    return real<decltype(send)>("send")(descriptor, data, size, flags);
}

extern "C" ssize_t write(int descriptor, const void* data, std::size_t size) {
    record(descriptor, data, size);
    return real<decltype(write)>("write")(descriptor, data, size);
}

extern "C" ssize_t writev(int descriptor, const iovec* parts, int count) {
    for (const iovec& part : std::span{parts, static_cast<std::size_t>(count)}) {
        record(descriptor, part.iov_base, part.iov_len);
    }
    return real<decltype(writev)>("writev")(descriptor, parts, count);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

#include "gateway/ports/wake_on_lan.hpp"

#include <algorithm>

namespace d2m {
namespace {

/// Six FFs, then the address sixteen times.
Bytes magic_packet(const WakeTarget& target) {
    Bytes packet(6, 0xFF);
    for (int copy = 0; copy < 16; ++copy) {
        append(packet, target.mac);
    }
    return packet;
}

bool send_datagram(const SocketAddress& to, const Bytes& packet) {
    const Descriptor socket = to.make_socket(SOCK_DGRAM);
    const int yes = 1;
    return socket &&
           ::setsockopt(socket.number(), SOL_SOCKET, SO_BROADCAST, &yes, sizeof yes) == 0 &&
           ::sendto(socket.number(), packet.data(), packet.size(), 0, to.data(), to.size()) >= 0;
}

}  // namespace

std::unique_ptr<NameLookup> send_magic_packet(
    EventLoop& loop, const WakeTarget& target,
    const std::function<void(const std::string&)>& on_failure) {
    return std::make_unique<NameLookup>(
        loop, target.host, [target, on_failure](const NameLookup::Found& all) {
            const NameLookup::Found found = within(target.limit, all);
            if (!found || found->empty()) {
                on_failure(found ? "it has no address" : found.error());
                return;
            }
            // Displays listen for it on IPv4, so that comes first.
            const std::string& address = *std::ranges::min_element(
                *found, {}, [](const std::string& each) { return each.contains(':'); });
            if (!send_datagram({address, target.port}, magic_packet(target))) {
                on_failure(last_system_error());
            }
        });
}

}  // namespace d2m

#include "gateway/ports/wake_on_lan.hpp"

#include <asio/io_context.hpp>
#include <asio/ip/udp.hpp>

namespace d2m {
namespace {

using asio::ip::udp;

/// Six FFs, then the address sixteen times.
Bytes magic_packet(const WakeTarget& target) {
    Bytes packet(6, 0xFF);
    for (int copy = 0; copy < 16; ++copy) {
        append(packet, target.mac);
    }
    return packet;
}

std::error_code send_datagram(asio::io_context& context, const udp::endpoint& to,
                              const Bytes& packet) {
    try {
        udp::socket socket{context, to.protocol()};
        socket.set_option(udp::socket::broadcast{true});
        socket.non_blocking(true);
        socket.send_to(asio::buffer(packet), to);
        return {};
    } catch (const std::system_error& error) {
        return error.code();
    }
}

}  // namespace

std::unique_ptr<NameLookup> send_magic_packet(
    EventLoop& loop, const WakeTarget& target,
    const std::function<void(const std::string&)>& on_failure) {
    return std::make_unique<NameLookup>(
        loop, target.host, [&loop, target, on_failure](const NameLookup::Found& found) {
            if (!found || found->empty()) {
                on_failure(found ? "it has no address" : found.error());
                return;
            }
            // Displays listen for it on IPv4, so that comes first.
            const std::string& address = *std::ranges::min_element(
                *found, {}, [](const std::string& each) { return each.contains(':'); });
            const udp::endpoint to{asio::ip::make_address(address),
                                   static_cast<std::uint16_t>(target.port)};
            if (const std::error_code error =
                    send_datagram(loop.context(), to, magic_packet(target))) {
                on_failure(error.message());
            }
        });
}

}  // namespace d2m

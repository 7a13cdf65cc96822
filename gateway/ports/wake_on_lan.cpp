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

void send_magic_packet(EventLoop& loop, const WakeTarget& target,
                       const std::function<void(const std::string&)>& on_failure) {
    asio::io_context& context = loop.context();
    const auto send = [&context, packet = magic_packet(target),
                       on_failure](const udp::endpoint& to) {
        if (const std::error_code error = send_datagram(context, to, packet)) {
            on_failure(error.message());
        }
    };
    std::error_code not_numeric;
    if (const auto address = asio::ip::make_address(target.host, not_numeric); !not_numeric) {
        send({address, static_cast<std::uint16_t>(target.port)});
        return;
    }
    const auto resolver = std::make_shared<udp::resolver>(context);
    resolver->async_resolve(udp::v4(), target.host, std::to_string(target.port),
                            [resolver, send, on_failure](const std::error_code& error,
                                                         const udp::resolver::results_type& found) {
                                error ? on_failure(error.message())
                                      : send(found.begin()->endpoint());
                            });
}

}  // namespace d2m

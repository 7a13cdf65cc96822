#include "support/networks.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include <arpa/inet.h>
#include <fmt/core.h>
#include <ifaddrs.h>
#include <net/if.h>

#include "support/text.hpp"

namespace d2m {
namespace {

/// Empty unless it is IPv4 or IPv6.
std::vector<std::uint8_t> address_bytes(const sockaddr* address) {
    std::vector<std::uint8_t> bytes;
    const auto take = [&](const auto& field) {
        bytes.resize(sizeof field);
        std::memcpy(bytes.data(), &field, sizeof field);
    };
    if (address != nullptr && address->sa_family == AF_INET) {
        take(reinterpret_cast<const sockaddr_in*>(address)->sin_addr);
    } else if (address != nullptr && address->sa_family == AF_INET6) {
        take(reinterpret_cast<const sockaddr_in6*>(address)->sin6_addr);
    }
    return bytes;
}

std::string address_text(const std::uint8_t* bytes, bool is_ipv4) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    ::inet_ntop(is_ipv4 ? AF_INET : AF_INET6, bytes, text.data(), text.size());
    return text.data();
}

std::optional<Network> private_network_of(const ifaddrs& interface) {
    const std::vector<std::uint8_t> address = address_bytes(interface.ifa_addr);
    if (address.empty() || (interface.ifa_flags & IFF_LOOPBACK) != 0 ||
        (interface.ifa_flags & IFF_UP) == 0) {
        return std::nullopt;
    }
    int bits = 0;
    for (const std::uint8_t byte : address_bytes(interface.ifa_netmask)) {
        bits += std::popcount(byte);
    }
    const auto network = Network::parse(
        fmt::format("{}/{}", address_text(address.data(), address.size() == 4), bits));
    const NetworkLimit private_ranges{
        {{*Network::parse("10.0.0.0/8"), *Network::parse("172.16.0.0/12"),
          *Network::parse("192.168.0.0/16"), *Network::parse("fc00::/7")}}};
    return network && private_ranges.allows(network->to_text()) ? network : std::nullopt;
}

}  // namespace

std::optional<Network> Network::parse(std::string_view text) {
    constexpr std::array<std::uint8_t, 12> mapped_start{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
    const auto parts = split(trim(text), '/');
    Network network;
    network.is_ipv4_ = !parts.front().contains(':');
    const int most_bits = network.is_ipv4_ ? 32 : 128;
    auto bits = parts.size() == 1 ? most_bits : parse_integer(parts.back(), 0, most_bits);
    if (parts.size() > 2 || !bits ||
        ::inet_pton(network.is_ipv4_ ? AF_INET : AF_INET6, std::string{parts.front()}.c_str(),
                    network.bytes_.data()) != 1) {
        return std::nullopt;
    }
    if (*bits >= 96 &&
        std::equal(mapped_start.begin(), mapped_start.end(), network.bytes_.begin())) {
        std::shift_left(network.bytes_.begin(), network.bytes_.end(), mapped_start.size());
        network.is_ipv4_ = true;
        *bits -= 96;
    }
    return network.cut_to(*bits);
}

Network Network::cut_to(int bits) const {
    Network cut = *this;
    cut.bits_ = bits;
    for (std::uint8_t& byte : cut.bytes_) {
        byte &= static_cast<std::uint8_t>(0xFF00U >> static_cast<unsigned>(std::clamp(bits, 0, 8)));
        bits -= 8;
    }
    return cut;
}

bool Network::contains(const Network& other) const {
    return other.bits_ >= bits_ && other.cut_to(bits_) == *this;
}

std::string Network::to_text() const {
    return fmt::format("{}/{}", address_text(bytes_.data(), is_ipv4_), bits_);
}

std::vector<Network> NetworkLimit::networks() const {
    std::vector<Network> own;
    ifaddrs* first = nullptr;
    if (listed || ::getifaddrs(&first) != 0) {
        return listed.value_or(own);
    }
    for (const ifaddrs* interface = first; interface != nullptr; interface = interface->ifa_next) {
        if (const auto network = private_network_of(*interface);
            network && std::ranges::count(own, *network) == 0) {
            own.push_back(*network);
        }
    }
    ::freeifaddrs(first);
    return own;
}

bool NetworkLimit::allows(std::string_view address) const {
    const auto wanted = Network::parse(address);
    return wanted && std::ranges::any_of(
                         networks(), [&](const Network& each) { return each.contains(*wanted); });
}

}  // namespace d2m

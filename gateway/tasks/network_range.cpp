#include "gateway/tasks/network_range.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {

std::expected<std::vector<std::string>, std::string> hosts_in(std::string_view range) {
    constexpr int shortest_prefix = 20;
    const auto parts = split(trim(range), '/');
    const auto prefix = parts.size() == 1 ? 32 : parse_integer(parts.back(), 0, 32);
    in_addr address{};
    if (parts.size() > 2 || !prefix ||
        ::inet_pton(AF_INET, std::string{parts.front()}.c_str(), &address) != 1) {
        return std::unexpected(
            fmt::format("{} is not an IPv4 range; write it as 192.0.2.0/24", quote(range)));
    }
    if (*prefix < shortest_prefix) {
        return std::unexpected(
            fmt::format("{} has more than 4096 addresses; scan it in parts of /{} or smaller",
                        quote(range), shortest_prefix));
    }
    const std::uint32_t count = 1U << static_cast<unsigned>(32 - *prefix);
    const std::uint32_t first = ntohl(address.s_addr) & ~(count - 1);
    if (first >> 24U == 0) {
        return std::unexpected(fmt::format(
            "{} stands for this machine, and is not a network; write it as 192.0.2.0/24",
            quote(range)));
    }
    std::vector<std::string> hosts;
    for (std::uint32_t offset = 0; offset < count; ++offset) {
        const std::uint32_t host = first + offset;
        hosts.push_back(fmt::format("{}.{}.{}.{}", host >> 24U, (host >> 16U) & 0xFFU,
                                    (host >> 8U) & 0xFFU, host & 0xFFU));
    }
    return hosts;
}

}  // namespace d2m

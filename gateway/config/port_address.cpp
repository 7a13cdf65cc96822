#include "gateway/config/port_address.hpp"

#include <utility>

#include <fmt/core.h>

#include "support/text.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

/// Follows links even where they dangle, as they do while an adapter is unplugged.
std::filesystem::path resolved(std::filesystem::path path) {
    constexpr int most_links = 40;
    std::error_code error;
    for (int links = 0; links < most_links && std::filesystem::is_symlink(path, error); ++links) {
        path = path.parent_path() / std::filesystem::read_symlink(path, error);
    }
    const auto canonical = std::filesystem::weakly_canonical(path, error);
    return error ? path.lexically_normal() : canonical;
}

}  // namespace

std::expected<PortAddress, std::string> parse_port(std::string_view text, const Model& model,
                                                   const std::filesystem::path& folder) {
    constexpr std::string_view fix = R"(use a path such as "/dev/ttyUSB0", or "tcp://host:port")";
    text = trim(text);
    if (!text.contains("://")) {
        const bool is_host_and_port = !text.contains('/') && text.contains(':');
        if (text.empty() || is_host_and_port || printable(text) != text) {
            return std::unexpected(fmt::format("{} is not a port; {}", quote(text), fix));
        }
        return SerialAddress{folder / text};
    }
    const auto url = parse_url(text);
    if (!url) {
        return std::unexpected(fmt::format("this is not a port: {}; {}", url.error(), fix));
    }
    if (url->scheme != "tcp" || url->username || url->path.size() > 1) {
        return std::unexpected(
            fmt::format("a port's URL is tcp://, a host and a port, and no more; {}", fix));
    }
    if (!url->port && !model.tcp_port) {
        return std::unexpected(fmt::format(
            R"(model {} has no LAN port of its own; name the serial server's, as in "tcp://{}")",
            model.name, host_and_port(url->host, 4001)));
    }
    return TcpAddress{url->host, url->port.value_or(model.tcp_port.value_or(0))};
}

PortConfig make_port(PortAddress address, int baud) {
    const auto* tcp = std::get_if<TcpAddress>(&address);
    BusSettings bus{.port = tcp != nullptr ? "tcp://" + host_and_port(tcp->host, tcp->port)
                                           : std::get<SerialAddress>(address).path.string(),
                    .is_network = tcp != nullptr,
                    .baud = baud};
    return {std::move(address), std::move(bus)};
}

std::string identity_of(const PortAddress& address) {
    if (const auto* tcp = std::get_if<TcpAddress>(&address)) {
        return host_and_port(tcp->host == "localhost" ? "127.0.0.1" : tcp->host, tcp->port);
    }
    return resolved(std::get<SerialAddress>(address).path);
}

}  // namespace d2m

#pragma once

#include <expected>
#include <optional>
#include <string>
#include <string_view>

namespace d2m {

/// scheme://[username[:password]@]host[:port][/path]
struct Url {
    std::string scheme;
    std::optional<std::string> username;
    std::optional<std::string> password;
    std::string host;  ///< An IPv6 address is without its brackets.
    std::optional<int> port;
    std::string path;

    bool operator==(const Url&) const = default;
};

/// The error never quotes the text, which may hold a password.
std::expected<Url, std::string> parse_url(std::string_view text);

/// "host:port", with brackets around an IPv6 address.
std::string host_and_port(std::string_view host, int port);

}  // namespace d2m

#include "support/url.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

std::string percent_decoded(std::string_view text) {
    std::string decoded;
    while (!text.empty()) {
        const std::string_view digits = text.substr(1, 2);
        unsigned byte = 0;
        const bool escaped =
            text.starts_with('%') && digits.size() == 2 &&
            std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
        decoded += escaped ? static_cast<char>(byte) : text.front();
        text.remove_prefix(escaped ? 3 : 1);
    }
    return decoded;
}

/// A query follows a path and has a `name=` in it, which tells it from a ? in a password.
std::string_view before_query(std::string_view text) {
    const std::size_t query = text.find('?', text.find('/'));
    const bool is_query = text.find('=', query) < text.find('@', query);
    return is_query ? text.substr(0, query) : text;
}

}  // namespace

std::expected<Url, std::string> parse_url(std::string_view text) {
    text = trim(text);
    const std::size_t scheme_end = text.find("://");
    if (scheme_end == std::string_view::npos) {
        return std::unexpected("it has no scheme");
    }
    Url url{.scheme = to_lower(text.substr(0, scheme_end))};
    text.remove_prefix(scheme_end + 3);

    // Up to the last @ before any query, since people do not escape the / or @ in their passwords.
    if (const std::size_t at = before_query(text).rfind('@'); at != std::string_view::npos) {
        const std::size_t colon = std::min(text.find(':'), at);
        url.username = percent_decoded(text.substr(0, colon));
        if (colon < at) {
            url.password = percent_decoded(text.substr(colon + 1, at - colon - 1));
        }
        text.remove_prefix(at + 1);
    }
    if (const std::size_t slash = text.find('/'); slash != std::string_view::npos) {
        url.path = text.substr(slash);
        text = text.substr(0, slash);
    }
    const std::size_t colon = text.find(':', text.starts_with('[') ? text.find(']') : 0);
    if (colon != std::string_view::npos) {
        url.port = parse_integer(text.substr(colon + 1), 1, 0xFFFF);
        if (!url.port) {
            return std::unexpected("its port is not a number from 1 to 65535");
        }
        text = text.substr(0, colon);
    }
    const bool bracketed = text.starts_with('[') && text.ends_with(']');
    url.host = to_lower(bracketed ? text.substr(1, text.size() - 2) : text);
    constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789.-_:%";
    if (url.host.empty() || url.host.find_first_not_of(allowed) != std::string::npos) {
        return std::unexpected("it has no valid host");
    }
    return url;
}

std::string host_and_port(std::string_view host, int port) {
    return host.contains(':') ? fmt::format("[{}]:{}", host, port)
                              : fmt::format("{}:{}", host, port);
}

}  // namespace d2m

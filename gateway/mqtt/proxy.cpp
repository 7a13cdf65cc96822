#include "gateway/mqtt/proxy.hpp"

#include <algorithm>
#include <cstdlib>

#include "support/text.hpp"

namespace d2m {
namespace {

/// The variable in lower case or, failing that, in upper case.
std::string proxy_variable(const std::string& name) {
    const char* value = std::getenv(name.c_str());
    if (value == nullptr || *value == 0) {
        value = std::getenv(to_upper(name).c_str());
    }
    return value != nullptr ? value : "";
}

bool is_exempt(std::string_view host) {
    const std::string list = to_lower(proxy_variable("no_proxy"));
    return std::ranges::any_of(split(list, ','), [&](std::string_view entry) {
        entry = trim(entry);
        const std::string_view domain =
            entry.substr(std::min(entry.find_first_not_of("*."), entry.size()));
        return entry == "*" ||
               (!domain.empty() && (host == domain || host.ends_with("." + std::string{domain})));
    });
}

}  // namespace

std::expected<Url, std::string> parse_proxy(std::string_view text) {
    auto url = parse_url(text.contains("://") ? std::string{text} : "http://" + std::string{text});
    if (url && url->scheme != "http") {
        return std::unexpected("only an HTTP proxy can be used");
    }
    if (url && !url->port) {
        url->port = 80;
    }
    return url;
}

std::optional<Url> proxy_from_environment(std::string_view host, bool uses_tls) {
    static const std::string plain = proxy_variable("http_proxy");
    static const std::string secure = proxy_variable("https_proxy");
    const auto url = parse_proxy(uses_tls ? secure : plain);
    return url && !is_exempt(host) ? std::optional{*url} : std::nullopt;
}

}  // namespace d2m

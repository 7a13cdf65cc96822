#pragma once

#include "support/url.hpp"

namespace d2m {

/// Reads "http://[user:password@]host[:port]", where the scheme may be left out. The result has a
/// port. The error never quotes the text.
std::expected<Url, std::string> parse_proxy(std::string_view text);

/// The proxy that `http_proxy`, or with TLS `https_proxy`, names, unless `no_proxy` covers the
/// host. The first call reads the two variables for good.
std::optional<Url> proxy_from_environment(std::string_view host, bool uses_tls);

}  // namespace d2m

#include "gateway/dashboard/web/access.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include "gateway/loop/name_lookup.hpp"
#include "support/crypto.hpp"
#include "support/text.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

constexpr const char* from_another_site = "Another site's page may not use this dashboard.";

std::optional<Denied> check_names(const Access& access, const Credentials& given) {
    const auto is_listed = [&](const std::string& name) {
        return std::ranges::find(access.hosts, name) != access.hosts.end();
    };
    // Another site can point a name of its own at this address, and so become the same origin.
    const auto host = parse_url("http://" + given.host);
    if (!host || host->username ||
        !(host->host == "localhost" || is_numeric_address(host->host) || is_listed(host->host))) {
        return Denied{403, fmt::format("This dashboard does not go by the name {}. If it should, "
                                       "start it with --allow-host.",
                                       quote(given.host))};
    }
    const auto origin = parse_url(given.origin);
    const bool is_own_origin = origin && origin->host == host->host && origin->port == host->port;
    // A reverse proxy may have put another Host in place of the one that the browser used.
    const bool is_proxy_origin = origin && origin->host != host->host && is_listed(origin->host);
    return given.origin.empty() || is_own_origin || is_proxy_origin
               ? std::nullopt
               : std::optional{Denied{403, from_another_site}};
}

}  // namespace

std::optional<std::pair<std::string, std::string>> parse_basic_login(
    std::string_view authorization) {
    constexpr std::string_view scheme = "basic ";
    if (to_lower(authorization.substr(0, scheme.size())) != scheme) {
        return std::nullopt;
    }
    const std::string_view base64 = trim(authorization.substr(scheme.size()));
    const std::vector<unsigned char> encoded{base64.begin(), base64.end()};
    std::vector<unsigned char> decoded(encoded.size() + 1);
    if (encoded.empty() ||
        ::EVP_DecodeBlock(decoded.data(), encoded.data(), static_cast<int>(encoded.size())) < 0) {
        return std::nullopt;
    }
    const std::string login{decoded.begin(), std::ranges::find(decoded, 0)};
    return std::pair{login.substr(0, login.find(':')), login.substr(login.find(':') + 1)};
}

bool has_password(std::string_view authorization, const std::string& password) {
    const auto login = parse_basic_login(authorization);
    const std::string wanted = sha256_of(password);
    return login &&
           ::CRYPTO_memcmp(sha256_of(login->second).data(), wanted.data(), wanted.size()) == 0;
}

bool is_loopback(const std::string& host) {
    return host == "localhost" || host == "::1" ||
           (is_numeric_address(host) && host.starts_with("127."));
}

std::optional<Denied> check_access(const Access& access, const Credentials& given) {
    if (!access.ingress.empty() && given.peer != access.ingress &&
        given.peer != "::ffff:" + access.ingress) {
        return Denied{403, "This dashboard can be reached only through its proxy."};
    }
    if (given.fetch_site.ends_with("-site") && !given.is_navigation) {
        return Denied{403, from_another_site};
    }
    // A page that has pointed its own name at this address would not have the password, and the
    // proxy's names are its own affair.
    const bool has_any_name = !access.ingress.empty() ||
                              (given.is_for_metrics && (access.password || access.has_accounts));
    return has_any_name ? std::nullopt : check_names(access, given);
}

}  // namespace d2m

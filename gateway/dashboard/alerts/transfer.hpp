#pragma once

#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "support/time.hpp"

/// All that knows libcurl.
namespace d2m::dashboard {

/// A mail if it has recipients, or else a POST of JSON, or a GET if it has no body either.
struct Transfer {
    std::string url;
    std::string ca_file;
    std::string token;
    std::string username;
    std::string password;
    std::string sender;
    std::vector<std::string> recipients;
    std::string body;
};

struct Outcome {
    /// Empty if it went well. It has nothing of the URL and none of the server's own words, which
    /// could repeat a secret.
    std::string error;
    std::optional<Duration> retry_after;
};

/// It waits for the network, for at most 20 s. It follows no redirect.
Outcome carry_out(const Transfer& transfer, const std::stop_token& stop);

}  // namespace d2m::dashboard

#pragma once

#include <expected>
#include <optional>
#include <string>
#include <string_view>

/// As much of HTTP as the handshakes of a proxy and of a WebSocket need.
namespace d2m {

/// The status line and the headers of a response.
struct HttpHead {
    int status = 0;
    std::string text;

    /// `name` is in lower case. The value is empty if there is no such header.
    [[nodiscard]] std::string_view header(std::string_view name) const;
    /// "HTTP status 404 ("Not Found")"
    [[nodiscard]] std::string describe() const;
};

/// Removes a response's head from the front of `input`. It returns nothing while the head is
/// incomplete, and an error if the input is not HTTP or the head is too long.
std::expected<std::optional<HttpHead>, std::string> take_http_head(std::string& input);

}  // namespace d2m

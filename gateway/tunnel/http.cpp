#include "gateway/tunnel/http.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t longest_head = std::size_t{32} * 1024;
/// In "HTTP/1.1 404 Not Found".
constexpr std::size_t status_at = 9;
constexpr std::size_t phrase_at = 12;

}  // namespace

std::string_view HttpHead::header(std::string_view name) const {
    for (const std::string_view line : split(text, '\n')) {
        const std::size_t colon = line.find(':');
        if (colon != std::string_view::npos && to_lower(line.substr(0, colon)) == name) {
            return trim(line.substr(colon + 1));
        }
    }
    return {};
}

std::string HttpHead::describe() const {
    const std::string_view line = split(text, '\n').front();
    return fmt::format("HTTP status {} ({})", status,
                       quote(trim(line.substr(std::min(phrase_at, line.size())))));
}

std::expected<std::optional<HttpHead>, std::string> take_http_head(std::string& input) {
    constexpr std::string_view start = "HTTP/";
    constexpr std::string_view blank_line = "\r\n\r\n";
    const auto not_http = std::unexpected("the answer is not HTTP");
    if (!start.starts_with(std::string_view{input}.substr(0, start.size()))) {
        return not_http;
    }
    const std::size_t end = input.find(blank_line);
    if (end == std::string::npos) {
        if (input.size() > longest_head) {
            return std::unexpected("the answer's headers do not end");
        }
        return std::nullopt;
    }
    const auto status =
        end >= phrase_at ? parse_integer(input.substr(status_at, 3), 100, 999) : std::nullopt;
    if (!status) {
        return not_http;
    }
    HttpHead head{*status, input.substr(0, end)};
    input.erase(0, end + blank_line.size());
    return head;
}

}  // namespace d2m

#include "gateway/dashboard/web/routes.hpp"

#include <array>

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

struct PageFile {
    std::string_view name;
    std::string_view content;
};

using namespace std::string_view_literals;
constexpr auto page_files = std::to_array<PageFile>({
#include "gateway/dashboard/web/router.hpp"
#include "page_files.inc"
});

void serve_file(std::string_view name, httplib::Response& response) {
    const std::map<std::string_view, const char*> types{{"html", "text/html; charset=utf-8"},
                                                        {"css", "text/css"},
                                                        {"js", "text/javascript"},
                                                        {"svg", "image/svg+xml"}};
    const auto* file =
        std::ranges::find(page_files, name.empty() ? "index.html" : name, &PageFile::name);
    if (file == page_files.end()) {
        answer(response, 404, "There is no such page.");
        return;
    }
    response.set_content(file->content.data(), file->content.size(),
                         types.at(split(file->name, '.').back()));
}

std::optional<Denied> check_request(const Access& access, const httplib::Request& request) {
    const auto header = [&](const char* name) { return request.get_header_value(name); };
    const bool is_navigation = request.path == "/" && header("Sec-Fetch-Mode") == "navigate";
    if (auto denied = check_access(
            access, {header("Host"), header("Origin"), header("Sec-Fetch-Site"), is_navigation,
                     request.path == "/metrics", request.remote_addr})) {
        return denied;
    }
    if (request.method == "GET" || request.method == "HEAD") {
        return std::nullopt;
    }
    if (request.method != "POST") {
        return Denied{405, "Only GET and POST are served."};
    }
    // No form on another site can send JSON, and a compressed body could grow without limit.
    if (!header("Content-Type").starts_with("application/json") ||
        request.has_header("Content-Encoding")) {
        return Denied{415, "A command is plain application/json."};
    }
    // Home Assistant's ingress passes a body on in chunks. The server bounds those too.
    const bool is_chunked = !access.ingress.empty() && !request.has_header("Content-Length") &&
                            header("Transfer-Encoding") == "chunked";
    if (!is_chunked && !parse_integer(header("Content-Length"), 0, BoundedServer::largest_body)) {
        return Denied{413, "A command needs a Content-Length, of at most 1 MiB."};
    }
    return std::nullopt;
}

}  // namespace

void add_routes(BoundedServer& server, const Context& context) {
    using httplib::Request;
    using httplib::Response;
    const DashboardSettings& settings = *context.settings;
    server.set_default_headers({
        {"Content-Security-Policy",
         fmt::format("default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
                     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors "
                     "'{}'; require-trusted-types-for 'script'",
                     settings.access.ingress.empty() ? "none" : "self")},
        {"Cross-Origin-Resource-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
        {"Referrer-Policy", "same-origin"},
        {"Cache-Control", "no-store"},
    });
    server.set_pre_routing_handler([context](const Request& request, Response& response) {
        Access access = context.settings->access;
        access.hosts.push_back(context.file->get()->public_host);
        access.has_accounts = !context.file->get()->accounts.empty();
        const auto denied = check_request(access, request);
        if (!denied) {
            return BoundedServer::HandlerResponse::Unhandled;
        }
        answer(response, denied->status, denied->reason);
        return BoundedServer::HandlerResponse::Handled;
    });
    Router router{server, context};
    add_page_routes(router);
    add_command_routes(router);
    add_export_routes(router);
    add_history_routes(router);
    add_account_routes(router);
    add_setup_routes(router);
    router.get_openly("/([a-z./_]{0,48})",
                      [](const Context& /*context*/, const Request& request, Response& response) {
                          serve_file(request.matches[1].str(), response);
                      });
}

}  // namespace d2m::dashboard

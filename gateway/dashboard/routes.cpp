#include "gateway/dashboard/routes.hpp"

#include <array>
#include <atomic>
#include <thread>

#include <fmt/format.h>

#include "gateway/dashboard/fleet_csv.hpp"
#include "gateway/dashboard/fleet_json.hpp"
#include "gateway/dashboard/metrics.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using httplib::Request;
using httplib::Response;

/// Each holds a thread, and the rest of the pool has to stay free for other requests.
constexpr int most_streams = BoundedServer::threads / 2;
constexpr Duration heartbeat = 2s;
constexpr Duration between_events = 100ms;
constexpr std::size_t largest_command = std::size_t{16} * 1024;

struct PageFile {
    std::string_view name;
    std::string_view content;
};

constexpr auto page_files = std::to_array<PageFile>({
#include "page_files.inc"
});

void answer(Response& response, int status, const std::string& text) {
    response.status = status;
    response.set_content(text + "\n", "text/plain; charset=utf-8");
}

void serve_file(std::string_view name, Response& response) {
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

const SeenDisplay* find_display(const Fleet& fleet, const std::string& gateway_id,
                                const std::string& key) {
    const auto gateway = fleet.gateways().find(gateway_id);
    return gateway != fleet.gateways().end() ? gateway->second.find_display(key) : nullptr;
}

/// {"id": "a1", "targets": [["lobby", "entrance"]], "values": {"power": "ON"}}. A target is a
/// gateway and one of its displays, groups or schedules. Without values, the targets are read
/// afresh.
std::expected<std::vector<Message>, Denied> messages_for(const Fleet& fleet, const Json& command) {
    Json values = member_of(command, "values");
    const Json& targets = member_of(command, "targets");
    if (!targets.is_array() || !(values.is_object() || values.is_null())) {
        return std::unexpected(
            Denied{400, "A command has a list of targets, and an object of values."});
    }
    if (const Json& id = member_of(command, "id"); id.is_string() && values.is_object()) {
        values["id"] = id;
    }
    const std::string payload = values.is_null() ? "" : serialise(values);
    if (payload.size() > largest_command ||
        payload.size() * targets.size() > 8 * BoundedServer::largest_body) {
        return std::unexpected(Denied{413, "The command is too large."});
    }
    if (!fleet.is_connected()) {
        return std::unexpected(Denied{503, "The dashboard has no connection to the broker."});
    }
    std::vector<Message> messages;
    for (const Json& target : targets) {
        const bool is_pair = target.is_array() && target.size() == 2 && target[0].is_string() &&
                             target[1].is_string();
        const std::string id = is_pair ? target[0].get<std::string>() : "";
        const std::string name = is_pair ? target[1].get<std::string>() : "";
        const auto gateway = fleet.gateways().find(id);
        if (gateway == fleet.gateways().end() || !gateway->second.has_name(name)) {
            return std::unexpected(
                Denied{404, fmt::format("There is no display, group or schedule {}.",
                                        quote(serialise(target)))});
        }
        if (!gateway->second.online) {
            return std::unexpected(Denied{503, fmt::format("The gateway {} is offline.", id)});
        }
        messages.push_back(
            {fmt::format("{}/{}/{}", id, name, values.is_null() ? "get" : "set"), payload});
    }
    return messages;
}

void serve_command(const DashboardSettings& settings, Feed& feed, const Request& request,
                   Response& response) {
    if (settings.access.is_read_only) {
        answer(response, 403, "This dashboard is read-only.");
        return;
    }
    const Json command = parse_shallow(request.body);
    auto messages = feed.read([&](const Fleet& fleet) { return messages_for(fleet, command); });
    if (!messages) {
        answer(response, messages.error().status, messages.error().reason);
        return;
    }
    if (!feed.publish(std::move(*messages))) {
        answer(response, 503, "Too many commands are waiting for the broker. Try again later.");
        return;
    }
    answer(response, 202, "Sent.");
}

/// Server-sent events: everything at first, then the changes, or nothing new at each heartbeat.
void serve_events(const DashboardSettings& settings, const Feed& feed, std::atomic<int>& streams,
                  TimePoint started, Response& response) {
    const std::shared_ptr<void> place{nullptr, [&streams](void* /*nothing*/) { --streams; }};
    if (++streams > most_streams) {
        answer(response, 503, "Too many pages are open.");
        return;
    }
    response.set_header("X-Accel-Buffering", "no");  // Else nginx holds the events back.
    response.set_chunked_content_provider(
        "text/event-stream", [&settings, &feed, started, place, seen = Revision{0}](
                                 std::size_t /*offset*/, httplib::DataSink& sink) mutable {
            if (seen != 0 && feed.wait_for_change(seen, heartbeat)) {
                std::this_thread::sleep_for(between_events);  // Changes come in bursts.
            }
            Json event = feed.read([&](const Fleet& fleet) {
                return describe_changes(fleet, std::exchange(seen, fleet.revision()));
            });
            event["settings"] = {{"read_only", settings.access.is_read_only},
                                 {"hot", settings.hot_celsius},
                                 {"uptime", (read_clock() - started) / 1s}};
            const std::string text = fmt::format("data: {}\n\n", serialise(event));
            return sink.write(text.data(), text.size());
        });
}

std::optional<Denied> check_request(const Access& access, const Request& request) {
    const auto header = [&](const char* name) { return request.get_header_value(name); };
    const bool is_navigation = request.path == "/" && header("Sec-Fetch-Mode") == "navigate";
    if (auto denied =
            check_access(access, {header("Host"), header("Origin"), header("Sec-Fetch-Site"),
                                  header("Authorization"), is_navigation,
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

void add_routes(BoundedServer& server, const DashboardSettings& settings, Feed& feed) {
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
    server.set_pre_routing_handler([&settings](const Request& request, Response& response) {
        const auto denied = check_request(settings.access, request);
        if (!denied) {
            return BoundedServer::HandlerResponse::Unhandled;
        }
        if (denied->status == 401) {
            response.set_header("WWW-Authenticate",
                                R"(Basic realm="display2mqtt", charset="UTF-8")");
            std::this_thread::sleep_for(
                request.has_header("Authorization") ? 500ms : 0ms);  // Against guessing
        }
        answer(response, denied->status, denied->reason);
        return BoundedServer::HandlerResponse::Handled;
    });
    server.Get("/api/events",
               [&settings, &feed, streams = std::make_shared<std::atomic<int>>(),
                started = read_clock()](const Request& /*request*/, Response& response) {
                   serve_events(settings, feed, *streams, started, response);
               });
    server.Get("/api/display", [&feed](const Request& request, Response& response) {
        feed.read([&](const Fleet& fleet) {
            const SeenDisplay* display = find_display(fleet, request.get_param_value("gateway"),
                                                      request.get_param_value("key"));
            display != nullptr
                ? response.set_content(describe_display(*display, read_clock()), "application/json")
                : answer(response, 404, "There is no such display.");
        });
    });
    server.Get(R"(/api/displays\.csv)", [&feed](const Request& /*request*/, Response& response) {
        response.set_header("Content-Disposition", R"(attachment; filename="displays.csv")");
        response.set_content(feed.read(describe_as_csv), "text/csv; charset=utf-8");
    });
    server.Post("/api/command", [&settings, &feed](const Request& request, Response& response) {
        serve_command(settings, feed, request, response);
    });
    server.Get("/metrics", [&feed](const Request& /*request*/, Response& response) {
        response.set_content(feed.read(describe_metrics),
                             "text/plain; version=0.0.4; charset=utf-8");
    });
    server.Get("/([a-z.]{0,32})", [](const Request& request, Response& response) {
        serve_file(request.matches[1].str(), response);
    });
}

}  // namespace d2m

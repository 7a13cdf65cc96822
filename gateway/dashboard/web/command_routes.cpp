#include "gateway/dashboard/commands/planning.hpp"
#include "gateway/dashboard/web/answers.hpp"

namespace d2m::dashboard {
namespace {

using Action = std::optional<Denied> (*)(const Context&, const Document& body);

std::uint64_t serial_in(const Document& body) {
    return static_cast<std::uint64_t>(std::max(number_in(body, "serial").value_or(0), 0.0));
}

std::optional<Denied> send_command(const Context& context, const Document& body) {
    auto request = parse_command(body);
    if (!request) {
        return request.error();
    }
    if (request->id.is_null()) {
        request->id = new_command_id();
    }
    auto command = plan_command(*context.feed->fleet(), *request);
    if (!command) {
        return command.error();
    }
    return context.feed->change_commands(
        [&](Tracker& tracker) { return tracker.add(std::move(*command), read_clock()); });
}

std::optional<Denied> retry_command(const Context& context, const Document& body) {
    const auto fleet = context.feed->fleet();
    const std::string id = text_in(body, "id");
    return context.feed->change_commands([&](Tracker& tracker) {
        return tracker.retry(serial_in(body), id.empty() ? new_command_id() : id, *fleet,
                             read_clock());
    });
}

std::optional<Denied> dismiss_command(const Context& context, const Document& body) {
    return context.feed->change_commands([&](Tracker& tracker) {
        tracker.dismiss(body.contains("serial") ? std::optional{serial_in(body)} : std::nullopt);
        return std::optional<Denied>{};
    });
}

std::optional<Denied> test_channel(const Context& context, const Document& body) {
    const std::string name = text_in(body, "channel");
    if (std::ranges::count(context.file->get()->channels, name, &ChannelSettings::name) == 0) {
        return Denied{404, "There is no such channel."};
    }
    context.alerter->send_test(name);
    return std::nullopt;
}

/// The page gives a request up after a few seconds, and says so. It must not be carried out later.
std::optional<Denied> check_age(const Context& context, const Document& body) {
    const auto expires = number_in(body, "expires_ms");
    const bool is_of_other_run =
        text_in(body, "run") != std::to_string(context.started.time_since_epoch().count());
    if (expires && (is_of_other_run || *expires < ratio(read_clock() - context.started, 1ms))) {
        return Denied{408, "It reached the dashboard's server too late."};
    }
    return std::nullopt;
}

}  // namespace

void add_command_routes(BoundedServer& server, const Context& context) {
    const auto add = [&](const char* path, Action action) {
        server.Post(
            path, [context, action](const httplib::Request& request, httplib::Response& response) {
                if (context.settings->access.is_read_only) {
                    answer(response, 403, "This dashboard is read-only.");
                    return;
                }
                const Document body = parse_document(request.body);
                auto denied = check_age(context, body);
                if (!denied) {
                    denied = action(context, body);
                }
                answer(response, denied.value_or(Denied{202, "Sent."}));
            });
    };
    add("/api/command", send_command);
    add("/api/page/retry", retry_command);
    add("/api/page/dismiss", dismiss_command);
    add("/api/page/test-channel", test_channel);
}

}  // namespace d2m::dashboard

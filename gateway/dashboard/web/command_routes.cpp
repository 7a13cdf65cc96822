#include "gateway/dashboard/commands/planning.hpp"
#include "gateway/dashboard/web/router.hpp"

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
    request->by = context.caller.name;
    request->scope = context.caller.gateways;
    auto command = plan_command(*context.fleet(), *request);
    if (!command) {
        return command.error();
    }
    return context.feed->change_commands(
        [&](Tracker& tracker) { return tracker.add(std::move(*command), read_clock()); });
}

std::optional<Denied> retry_command(const Context& context, const Document& body) {
    const auto fleet = context.fleet();
    const std::string id = text_in(body, "id");
    return context.feed->change_commands([&](Tracker& tracker) {
        return tracker.retry(serial_in(body), id.empty() ? new_command_id() : id, *fleet,
                             context.caller, read_clock());
    });
}

std::optional<Denied> dismiss_command(const Context& context, const Document& body) {
    return context.feed->change_commands([&](Tracker& tracker) {
        tracker.dismiss(body.contains("serial") ? std::optional{serial_in(body)} : std::nullopt,
                        context.caller);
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

}  // namespace

void add_command_routes(Router& router) {
    const auto add = [&](const char* path, Need need, Action action) {
        router.post(path, need,
                    [action](const Context& context, const httplib::Request& request,
                             httplib::Response& response) {
                        const Document body = parse_document(request.body);
                        auto denied = check_age(context, body);
                        if (!denied) {
                            denied = action(context, body);
                        }
                        answer(response, denied.value_or(Denied{202, "Sent."}));
                    });
    };
    add("/api/command", Need::operator_role, send_command);
    add("/api/page/retry", Need::operator_role, retry_command);
    add("/api/page/dismiss", Need::operator_role, dismiss_command);
    add("/api/page/test-channel", Need::manager, test_channel);
}

}  // namespace d2m::dashboard

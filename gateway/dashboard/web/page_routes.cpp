#include "gateway/dashboard/history/temperatures.hpp"
#include "gateway/dashboard/views/commands.hpp"
#include "gateway/dashboard/views/displays.hpp"
#include "gateway/dashboard/views/gateways.hpp"
#include "gateway/dashboard/views/schedules.hpp"
#include "gateway/dashboard/views/walls.hpp"
#include "gateway/dashboard/web/answers.hpp"
#include "support/text.hpp"

// A page asks again and again, and keeps no connection open. A browser allows only six to one
// server, for all of its tabs together.
namespace d2m::dashboard {
namespace {

using View = std::function<std::string(const Fleet&, const httplib::Request&)>;

Document describe_history(const Context& context) {
    if (context.archive == nullptr) {
        return {};
    }
    const Archive::Status status = context.archive->status();
    return {
        {"error", status.error}, {"revision", status.revision}, {"unanswered", status.unanswered}};
}

Document describe_alerts(const Context& context) {
    Document alerts = context.alerter != nullptr ? *context.alerter->status()
                                                 : Document{{"channels", Document::array()}};
    alerts["file"] = context.file->path().string();
    alerts["settings_error"] = context.file->error();
    return alerts;
}

Document status_of(const Context& context, const Fleet& fleet) {
    const WallClock clock = read_wall_clock();
    return {{"started", or_null(std::optional{clock.time_at(context.started)})},
            {"run", std::to_string(context.started.time_since_epoch().count())},
            {"time", or_null(std::optional{clock.time_at(clock.at)})},
            {"uptime_ms", (clock.at - context.started) / 1ms},
            {"read_only", context.settings->access.is_read_only},
            {"freshness", describe(freshness_of_list(fleet))},
            {"broker_error", fleet.broker.error},
            {"history", describe_history(context)},
            {"failing_channels", context.alerter != nullptr
                                     ? member_of(*context.alerter->status(), "failing")
                                     : Document(0)},
            {"has_rejected_settings", !context.file->error().empty()}};
}

/// The list is left out if the page has it already.
Document commands_for(const Context& context, const httplib::Request& request) {
    const auto most_failures = static_cast<std::size_t>(
        parse_integer(request.get_param_value("failures"), 1, 1'000'000).value_or(1));
    return context.feed->read_commands([&](const Tracker& tracker) {
        const std::string tag = fmt::format("{}-{}-{}", context.started.time_since_epoch().count(),
                                            tracker.revision(), most_failures);
        return Document{
            {"tag", tag},
            {"list", tag == request.get_param_value("commands")
                         ? Document()
                         : describe_commands(tracker, most_failures, read_wall_clock())}};
    });
}

void add_view(BoundedServer& server, const Context& context, std::string_view name, View view) {
    server.Get(fmt::format("/api/page/{}", name),
               [context, view = std::move(view)](const httplib::Request& request,
                                                 httplib::Response& response) {
                   // In this order, the fleet already shows what a command that is done has done.
                   const Document commands = commands_for(context, request);
                   const auto fleet = context.feed->fleet();
                   answer_json(response, fmt::format(R"({{"status":{},"commands":{},"view":{}}})",
                                                     text_of(status_of(context, *fleet)),
                                                     text_of(commands), view(*fleet, request)));
               });
}

/// The history has those from before the dashboard started, and those older than a day.
std::vector<TemperaturePoint> stored_temperatures(const Context& context, const Placed& placed,
                                                  int days, const WallClock& now) try {
    const WallTime until = now.time_at(std::max(context.started, now.at - 24h));
    if (context.archive == nullptr || (days == 1 && context.started < now.at - 24h)) {
        return {};
    }
    Database database = context.archive->read();
    return read_temperatures(database, placed.gateway->key, placed.display->key, days * 24h, until,
                             now.time_at(now.at));
} catch (const DatabaseError&) {
    return {};
}

std::optional<std::string> display_for(const Context& context, const Fleet& fleet,
                                       const httplib::Request& request) {
    const auto placed =
        find_display(fleet, request.get_param_value("gateway"), request.get_param_value("key"));
    if (!placed) {
        return std::nullopt;
    }
    const WallClock now = read_wall_clock();
    const int days = parse_integer(request.get_param_value("days"), 1, 400).value_or(1);
    return describe_display({*placed, Conditions{*placed, context.settings->hot_celsius}},
                            stored_temperatures(context, *placed, days, now), now);
}

}  // namespace

void add_page_routes(BoundedServer& server, const Context& context) {
    using httplib::Request;
    using httplib::Response;
    const double hot = context.settings->hot_celsius;
    add_view(server, context, "displays", [hot](const Fleet& fleet, const Request& request) {
        return text_of(describe_overview(fleet, query_of(request), hot));
    });
    add_view(server, context, "walls", [hot](const Fleet& fleet, const Request& request) {
        return text_of(describe_walls(fleet, query_of(request), hot));
    });
    add_view(server, context, "schedules", [](const Fleet& fleet, const Request& request) {
        return text_of(describe_schedules(fleet, query_of(request)));
    });
    add_view(server, context, "gateways", [](const Fleet& fleet, const Request& request) {
        return text_of(describe_gateways(fleet, query_of(request)));
    });
    add_view(server, context, "display", [context](const Fleet& fleet, const Request& request) {
        const Freshness of_absence = freshness_of_absence(fleet, request.get_param_value("gateway"),
                                                          request.get_param_value("key"));
        return display_for(context, fleet, request)
            .value_or(text_of({{"absence", describe(of_absence)}}));
    });
    add_view(server, context, "alerts",
             [context](const Fleet& /*fleet*/, const Request& /*request*/) {
                 return text_of(describe_alerts(context));
             });
    // For a view that asks other routes itself.
    add_view(server, context, "status",
             [](const Fleet& /*fleet*/, const Request& /*request*/) { return "null"; });
    server.Get("/api/display", [context](const Request& request, Response& response) {
        if (const auto display = display_for(context, *context.feed->fleet(), request)) {
            answer_json(response, *display);
        } else {
            answer(response, 404, "There is no such display.");
        }
    });
    server.Get("/api/page/facets", [context](const Request& /*request*/, Response& response) {
        answer_json(response, text_of(describe_facets(*context.feed->fleet())));
    });
    server.Get("/api/page/matches", [context, hot](const Request& request, Response& response) {
        const auto matches = describe_matches(*context.feed->fleet(), query_of(request), hot);
        matches ? answer_json(response, text_of(*matches)) : answer(response, matches.error());
    });
    server.Post("/api/page/offers", [context](const Request& request, Response& response) {
        const auto targets = parse_targets(member_of(parse_document(request.body), "targets"));
        targets ? answer_json(response, text_of(describe_offers(*context.feed->fleet(), *targets)))
                : answer(response, targets.error());
    });
}

}  // namespace d2m::dashboard

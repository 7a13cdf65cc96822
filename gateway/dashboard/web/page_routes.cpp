#include "gateway/dashboard/history/temperatures.hpp"
#include "gateway/dashboard/views/commands.hpp"
#include "gateway/dashboard/views/displays.hpp"
#include "gateway/dashboard/views/gateways.hpp"
#include "gateway/dashboard/views/schedules.hpp"
#include "gateway/dashboard/views/walls.hpp"
#include "gateway/dashboard/web/router.hpp"
#include "support/crypto.hpp"
#include "support/text.hpp"

// A page asks again and again, and keeps no connection open. A browser allows only six to one
// server, for all of its tabs together.
namespace d2m::dashboard {
namespace {

using View = std::function<std::string(const Context&, const Fleet&, const httplib::Request&)>;

Document describe_history(const Context& context) {
    if (context.archive == nullptr) {
        return {};
    }
    Archive::Status status = context.archive->status();
    std::erase_if(status.unanswered,
                  [&](const std::string& id) { return !context.caller.sees(id); });
    return {
        {"error", status.error}, {"revision", status.revision}, {"unanswered", status.unanswered}};
}

Document describe_alerts(const Context& context) {
    // A channel tells of all gateways, and a mistake may quote any part of the file.
    Document alerts = context.alerter != nullptr && context.caller.gateways.empty()
                          ? *context.alerter->status()
                          : Document{{"channels", Document::array()}};
    alerts["file"] = context.caller.is_manager() ? context.file->path().string() : "";
    alerts["settings_error"] = context.caller.is_manager() ? context.file->error() : "";
    return alerts;
}

Document describe_swaps(const Context& context, const Fleet& fleet) {
    constexpr std::size_t most_shown = 10;
    Document swaps = Document::array();
    if (context.swaps == nullptr || context.caller.role != Role::admin) {
        return swaps;
    }
    for (const auto& [target, offer] : context.swaps->offers()) {
        const auto placed = find_display(fleet, target.gateway, target.name);
        if (!placed || swaps.size() == most_shown) {
            continue;
        }
        const SeenDisplay& display = *placed->display;
        const Document state = parse_document(display.values.payload);
        Document settings = Document::object();
        for (const auto& [name, value] : named_members(offer.settings)) {
            if (display.info->abilities->writable.contains(name) &&
                member_of(state, name) != *value) {
                settings[name] = *value;
            }
        }
        swaps.push_back({{"gateway", target.gateway},
                         {"key", target.name},
                         {"name", display.info->name},
                         {"is_on", display.online == true && display.values.power == true},
                         {"serial_number", display.values.serial_number},
                         {"old_serial_number", offer.old_serial_number},
                         {"settings", std::move(settings)}});
    }
    return swaps;
}

Document status_of(const Context& context, const Fleet& fleet) {
    const WallClock clock = read_wall_clock();
    const Caller& caller = context.caller;
    return {{"started", or_null(std::optional{clock.time_at(context.started)})},
            {"run", std::to_string(context.started.time_since_epoch().count())},
            {"time", or_null(std::optional{clock.time_at(clock.at)})},
            {"uptime_ms", (clock.at - context.started) / 1ms},
            {"read_only", caller.role == Role::viewer},
            {"user",
             {{"name", caller.has_account ? caller.name : ""},
              {"role", role_names.at(std::to_underlying(caller.role))},
              {"sees_all", caller.gateways.empty()}}},
            {"swaps", describe_swaps(context, fleet)},
            {"freshness", describe(freshness_of_list(fleet))},
            {"broker_error", fleet.broker.error},
            {"history", describe_history(context)},
            {"failing_channels", context.alerter != nullptr && caller.gateways.empty()
                                     ? member_of(*context.alerter->status(), "failing")
                                     : Document(0)},
            {"has_rejected_settings", caller.is_manager() && !context.file->error().empty()}};
}

/// The list is left out if the page has it already.
Document commands_for(const Context& context, const httplib::Request& request) {
    const auto most_failures = static_cast<std::size_t>(
        parse_integer(request.get_param_value("failures"), 1, 1'000'000).value_or(1));
    return context.feed->read_commands([&](const Tracker& tracker) {
        const std::string tag = fmt::format(
            "{}-{}-{}-{}", context.started.time_since_epoch().count(), tracker.revision(),
            most_failures,
            sha256_of(text_of({context.caller.name, context.caller.gateways})).substr(0, 8));
        return Document{{"tag", tag},
                        {"list", tag == request.get_param_value("commands")
                                     ? Document()
                                     : describe_commands(tracker, context.caller, most_failures,
                                                         read_wall_clock())}};
    });
}

void add_view(Router& router, std::string_view name, View view) {
    router.get(fmt::format("/api/page/{}", name), Need::viewer,
               [view = std::move(view)](const Context& context, const httplib::Request& request,
                                        httplib::Response& response) {
                   // In this order, the fleet already shows what a command that is done has done.
                   const Document commands = commands_for(context, request);
                   const auto fleet = context.fleet();
                   answer_json(response,
                               fmt::format(R"({{"status":{},"commands":{},"view":{}}})",
                                           text_of(status_of(context, *fleet)), text_of(commands),
                                           view(context, *fleet, request)));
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

void add_page_routes(Router& router) {
    using httplib::Request;
    using httplib::Response;

    add_view(router, "displays",
             [](const Context& context, const Fleet& fleet, const Request& request) {
                 return text_of(
                     describe_overview(fleet, query_of(request), context.settings->hot_celsius));
             });
    add_view(
        router, "walls", [](const Context& context, const Fleet& fleet, const Request& request) {
            return text_of(describe_walls(fleet, query_of(request), context.settings->hot_celsius));
        });
    add_view(router, "schedules",
             [](const Context& /*context*/, const Fleet& fleet, const Request& request) {
                 return text_of(describe_schedules(fleet, query_of(request)));
             });
    add_view(router, "gateways",
             [](const Context& /*context*/, const Fleet& fleet, const Request& request) {
                 return text_of(describe_gateways(fleet, query_of(request)));
             });
    add_view(router, "display",
             [](const Context& context, const Fleet& fleet, const Request& request) {
                 const Freshness of_absence = freshness_of_absence(
                     fleet, request.get_param_value("gateway"), request.get_param_value("key"));
                 return display_for(context, fleet, request)
                     .value_or(text_of({{"absence", describe(of_absence)}}));
             });
    add_view(router, "alerts",
             [](const Context& context, const Fleet& /*fleet*/, const Request& /*request*/) {
                 return text_of(describe_alerts(context));
             });
    // For a view that asks other routes itself.
    add_view(router, "status",
             [](const Context& /*context*/, const Fleet& /*fleet*/, const Request& /*request*/) {
                 return "null";
             });
    router.get("/api/display", Need::viewer,
               [](const Context& context, const Request& request, Response& response) {
                   if (const auto display = display_for(context, *context.fleet(), request)) {
                       answer_json(response, *display);
                   } else {
                       answer(response, 404, "There is no such display.");
                   }
               });
    router.get("/api/page/facets", Need::viewer,
               [](const Context& context, const Request& /*request*/, Response& response) {
                   answer_json(response, text_of(describe_facets(*context.fleet())));
               });
    router.get("/api/page/matches", Need::viewer,
               [](const Context& context, const Request& request, Response& response) {
                   const auto matches = describe_matches(*context.fleet(), query_of(request),
                                                         context.settings->hot_celsius);
                   answer_result(response, matches,
                                 [](const Document& all) { return text_of(all); });
               });
    router.post("/api/page/offers", Need::viewer,
                [](const Context& context, const Request& request, Response& response) {
                    const auto targets =
                        parse_targets(member_of(parse_document(request.body), "targets"));
                    answer_result(response, targets, [&](const std::vector<Target>& all) {
                        return text_of(describe_offers(*context.fleet(), all));
                    });
                });
}

}  // namespace d2m::dashboard

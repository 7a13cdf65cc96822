#include "gateway/dashboard/history/temperatures.hpp"
#include "gateway/dashboard/views/activity.hpp"
#include "gateway/dashboard/views/report.hpp"
#include "gateway/dashboard/web/router.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// One request's connection to the history. It outlives the handler if the answer is streamed.
struct Visit {
    explicit Visit(const Context& context)
        : database(context.archive->read()),
          reading{&database, time_now(),
                  time_now() - std::chrono::ceil<std::chrono::seconds>(context.file->get()->keep),
                  context.archive->status().is_recording, context.caller} {}

    Database database;
    Reading reading;
    std::optional<Activity> activity;
    std::optional<Report> report;
};

using Handler = void (*)(const Context&, const std::shared_ptr<Visit>&, const httplib::Request&,
                         httplib::Response&);

/// Each of these starts the visit's work, or else says what is wrong with the request.
bool start_activity(Visit& visit, const httplib::Request& request, httplib::Response& response) {
    auto query = ActivityQuery::parse(parameters_of(request));
    if (query) {
        visit.activity.emplace(visit.reading, std::move(*query));
    } else {
        answer(response, query.error());
    }
    return query.has_value();
}

bool start_report(Visit& visit, const httplib::Request& request, httplib::Response& response) {
    const auto query = ReportQuery::parse(parameters_of(request));
    if (query) {
        // All figures are of one moment.
        visit.database.run("BEGIN");
        visit.report.emplace(visit.reading, *query);
        visit.database.run("COMMIT");
    } else {
        answer(response, query.error());
    }
    return query.has_value();
}

void answer_activity(const Context& /*context*/, const std::shared_ptr<Visit>& visit,
                     const httplib::Request& request, httplib::Response& response) {
    const int most = parse_integer(request.get_param_value("limit"), 1, 1000).value_or(100);
    if (start_activity(*visit, request, response)) {
        answer_json(response,
                    text_of(describe_activity(*visit->activity, static_cast<std::size_t>(most))));
    }
}

void answer_activity_csv(const Context& context, const std::shared_ptr<Visit>& visit,
                         const httplib::Request& request, httplib::Response& response) {
    if (start_activity(*visit, request, response)) {
        answer_csv(response, context, "activity.csv",
                   [visit, is_plain = request.has_param("plain")](Output& output) {
                       write_activity_csv(output, *visit->activity, is_plain);
                   });
    }
}

void answer_report(const Context& context, const std::shared_ptr<Visit>& visit,
                   const httplib::Request& request, httplib::Response& response) {
    if (start_report(*visit, request, response)) {
        answer_long(response, context, "application/json",
                    [visit](Output& output) { write_report_json(output, *visit->report); });
    }
}

void answer_report_csv(const Context& context, const std::shared_ptr<Visit>& visit,
                       const httplib::Request& request, httplib::Response& response) {
    if (start_report(*visit, request, response)) {
        answer_csv(
            response, context,
            fmt::format("report-{}-to-{}.csv", request.get_param_value("from"),
                        request.get_param_value("to")),
            [visit, query = query_of(request), is_plain = request.has_param("plain")](
                Output& output) { write_report_csv(output, *visit->report, query, is_plain); });
    }
}

void answer_report_page(const Context& /*context*/, const std::shared_ptr<Visit>& visit,
                        const httplib::Request& request, httplib::Response& response) {
    if (start_report(*visit, request, response)) {
        answer_json(response, text_of(describe_report(*visit->report, query_of(request))));
    }
}

}  // namespace

void add_history_routes(Router& router) {
    const auto add = [&](const char* path, Handler handler) {
        router.get(
            path, Need::viewer,
            [handler](const Context& context, const httplib::Request& request,
                      httplib::Response& response) {
                if (context.archive == nullptr) {
                    answer(
                        response, 404,
                        "This dashboard keeps no history. Start it with --data-dir to have one.");
                    return;
                }
                try {
                    handler(context, std::make_shared<Visit>(context), request, response);
                } catch (const DatabaseError& error) {
                    const std::string known = context.archive->status().error;
                    answer(response, 503,
                           fmt::format("The history cannot be read: {}.",
                                       known.empty() ? context.archive->explain(error) : known));
                }
            });
    };
    add("/api/activity", answer_activity);
    add(R"(/api/activity\.csv)", answer_activity_csv);
    add("/api/report", answer_report);
    add(R"(/api/report\.csv)", answer_report_csv);
    add("/api/page/report", answer_report_page);
}

}  // namespace d2m::dashboard

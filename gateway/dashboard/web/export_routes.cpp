#include <thread>

#include "gateway/dashboard/views/csv.hpp"
#include "gateway/dashboard/views/metrics.hpp"
#include "gateway/dashboard/web/router.hpp"

namespace d2m::dashboard {
namespace {

/// Each holds a thread.
constexpr int most_streams = BoundedServer::threads / 2;

constexpr Duration heartbeat = 2s;
constexpr Duration between_events = 100ms;

/// Server-sent events: everything at first, then the changes, or nothing new at each heartbeat.
/// Returns false once the caller may no longer see what they could at its start.
bool write_event(Output& output, const Context& context, Revision& seen) {
    for (const TimePoint until = read_clock() + heartbeat; seen != 0 && read_clock() < until;) {
        std::this_thread::sleep_for(between_events);
        if (context.feed->fleet()->revision != seen) {
            break;
        }
    }
    const auto fleet = context.fleet();
    auto results =
        context.feed->results_between(seen != 0 ? seen : fleet->revision, fleet->revision);
    std::erase_if(results,
                  [&](const RecentResult& each) { return !context.caller.sees(each.gateway); });
    if (!context.is_unchanged()) {
        return false;
    }
    write_changes(output, *fleet, seen, results,
                  {{"read_only", context.caller.role == Role::viewer},
                   {"hot", context.settings->hot_celsius},
                   {"uptime", (read_clock() - context.started) / 1s}});
    seen = fleet->revision;
    return true;
}

OwnState own_state_of(const Context& context) {
    OwnState state;
    if (context.archive != nullptr) {
        state.is_recording = context.archive->status().error.empty();
    }
    if (context.alerter != nullptr && context.caller.gateways.empty()) {
        state.failing_channels = number_in(*context.alerter->status(), "failing");
    }
    return state;
}

}  // namespace

void add_export_routes(Router& router) {
    using httplib::Request;
    using httplib::Response;
    const Count streams = std::make_shared<std::atomic<int>>();

    router.get("/api/events", Need::viewer,
               [streams](const Context& context, const Request& /*request*/, Response& response) {
                   stream(response, streams, most_streams, "text/event-stream",
                          [context, seen = Revision{0}](Output& output) mutable {
                              return write_event(output, context, seen);
                          });
               });
    router.get(R"(/api/displays\.csv)", Need::viewer,
               [](const Context& context, const Request& request, Response& response) {
                   answer_csv(response, context, "displays.csv",
                              [context, query = query_of(request),
                               is_plain = request.has_param("plain")](Output& output) {
                                  const auto fleet = context.fleet();
                                  Listing listing{*fleet, query, context.settings->hot_celsius};
                                  write_csv(output,
                                            query.sort.empty() ? listing.rows_by_key()
                                                               : listing.rows(0, listing.size()),
                                            is_plain);
                              });
               });
    router.get("/metrics", Need::viewer,
               [](const Context& context, const Request& /*request*/, Response& response) {
                   answer_long(response, context, "text/plain; version=0.0.4; charset=utf-8",
                               [context](Output& output) {
                                   write_metrics(output, *context.fleet(), own_state_of(context));
                               });
               });
}

}  // namespace d2m::dashboard

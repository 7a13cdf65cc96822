#include <atomic>
#include <thread>

#include "gateway/dashboard/views/csv.hpp"
#include "gateway/dashboard/views/metrics.hpp"
#include "gateway/dashboard/web/answers.hpp"

namespace d2m::dashboard {
namespace {

// Each of these holds a thread, and the rest of the pool has to stay free for the pages.
constexpr int most_streams = BoundedServer::threads / 2;
constexpr int most_exports = BoundedServer::threads / 4;
constexpr Duration heartbeat = 2s;
constexpr Duration between_events = 100ms;

using Count = std::shared_ptr<std::atomic<int>>;

/// Calls `write` until it returns false, which it does when all is written.
void stream(httplib::Response& response, const Count& count, int most, const char* type,
            std::function<bool(Output&)> write) {
    const std::shared_ptr<void> place{nullptr, [count](void* /*nothing*/) { --*count; }};
    if (++*count > most) {
        answer(response, 503, "Too many such requests are open. Try again later.");
        return;
    }
    response.set_header("X-Accel-Buffering", "no");  // Else nginx holds the events back.
    response.set_chunked_content_provider(
        type, [place, write = std::move(write)](std::size_t /*offset*/, httplib::DataSink& sink) {
            Output output{
                [&](std::string_view piece) { return sink.write(piece.data(), piece.size()); }};
            const bool has_more = write(output);
            if (output.flush() && !has_more) {
                sink.done();
            }
            return output.is_open();
        });
}

/// Server-sent events: everything at first, then the changes, or nothing new at each heartbeat.
Revision write_event(Output& output, const Context& context, Revision seen) {
    for (const TimePoint until = read_clock() + heartbeat; seen != 0 && read_clock() < until;) {
        std::this_thread::sleep_for(between_events);
        if (context.feed->fleet()->revision != seen) {
            break;
        }
    }
    const auto fleet = context.feed->fleet();
    write_changes(
        output, *fleet, seen,
        context.feed->results_between(seen != 0 ? seen : fleet->revision, fleet->revision),
        {{"read_only", context.settings->access.is_read_only},
         {"hot", context.settings->hot_celsius},
         {"uptime", (read_clock() - context.started) / 1s}});
    return fleet->revision;
}

}  // namespace

void add_export_routes(BoundedServer& server, const Context& context) {
    using httplib::Request;
    using httplib::Response;
    const Count streams = std::make_shared<std::atomic<int>>();
    const Count exports = std::make_shared<std::atomic<int>>();
    server.Get("/api/events", [context, streams](const Request& /*request*/, Response& response) {
        stream(response, streams, most_streams, "text/event-stream",
               [context, seen = Revision{0}](Output& output) mutable {
                   seen = write_event(output, context, seen);
                   return true;
               });
    });
    server.Get(R"(/api/displays\.csv)", [context, exports](const Request& request,
                                                           Response& response) {
        stream(response, exports, most_exports, "text/csv; charset=utf-8",
               [context, query = query_of(request),
                is_plain = request.has_param("plain")](Output& output) {
                   const auto fleet = context.feed->fleet();
                   Listing listing{*fleet, query, context.settings->hot_celsius};
                   write_csv(
                       output,
                       query.sort.empty() ? listing.rows_by_key() : listing.rows(0, listing.size()),
                       is_plain);
                   return false;
               });
        if (response.status != 503) {
            response.set_header("Content-Disposition", R"(attachment; filename="displays.csv")");
        }
    });
    server.Get("/metrics", [context, exports](const Request& /*request*/, Response& response) {
        stream(response, exports, most_exports, "text/plain; version=0.0.4; charset=utf-8",
               [context](Output& output) {
                   write_metrics(output, *context.feed->fleet());
                   return false;
               });
    });
}

}  // namespace d2m::dashboard

#pragma once

#include "gateway/dashboard/dashboard.hpp"
#include "gateway/dashboard/feed.hpp"
#include "gateway/dashboard/views/listing.hpp"
#include "gateway/dashboard/web/bounded_server.hpp"

/// What all routes share.
namespace d2m::dashboard {

struct Context {
    const DashboardSettings* settings = nullptr;
    Feed* feed = nullptr;
    TimePoint started;
};

inline void answer(httplib::Response& response, int status, const std::string& text) {
    response.status = status;
    response.set_content(text + "\n", "text/plain; charset=utf-8");
}

inline void answer(httplib::Response& response, const Denied& denied) {
    answer(response, denied.status, denied.reason);
}

inline void answer_json(httplib::Response& response, const std::string& json) {
    response.set_content(json, "application/json");
}

inline Query query_of(const httplib::Request& request) {
    return Query::from([&](const char* name) { return request.get_param_value(name); });
}

/// The routes that the page asks, below `/api/page/`. They may change with any release.
void add_page_routes(BoundedServer& server, const Context& context);
/// `/api/command`, and trying again and dismissing.
void add_command_routes(BoundedServer& server, const Context& context);
/// The metrics, the CSV and the stream of events, which can all be long.
void add_export_routes(BoundedServer& server, const Context& context);

}  // namespace d2m::dashboard

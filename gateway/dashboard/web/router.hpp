#pragma once

#include "gateway/dashboard/web/answers.hpp"

namespace d2m::dashboard {

/// Who may use a route.
enum class Need : std::uint8_t { viewer, operator_role, admin, manager };

/// The only way to add a route, so that none can forget to ask who is calling. A handler's context
/// has the caller, and gives only the gateways that they may see.
class Router {
public:
    using Handler =
        std::function<void(const Context&, const httplib::Request&, httplib::Response&)>;

    Router(BoundedServer& server, Context context)
        : server_(&server), context_(std::move(context)) {}

    void get(const std::string& path, Need need, Handler handler);
    void post(const std::string& path, Need need, Handler handler);
    /// For what has to work ahead of signing in. Without accounts, it is a viewer's route.
    void get_openly(const std::string& path, Handler handler);
    void post_openly(const std::string& path, Handler handler);

private:
    [[nodiscard]] BoundedServer::Handler guarded(std::optional<Need> need, Handler handler) const;

    BoundedServer* server_;
    Context context_;
};

/// The sign-in that the request's cookie names, or the empty text.
std::string token_in(const Context& context, const httplib::Request& request);
/// An empty token deletes the cookie.
void set_token(const Context& context, const httplib::Request& request, httplib::Response& response,
               const std::string& token);

/// The routes that the page asks, below `/api/page/`. They may change with any release.
void add_page_routes(Router& router);
/// `/api/command`, trying again, dismissing, and the test of a channel.
void add_command_routes(Router& router);
/// The activity and the reports.
void add_history_routes(Router& router);
/// The metrics, the CSV and the stream of events, which can all be long.
void add_export_routes(Router& router);
/// Signing in and out, and the settings of accounts and alerts.
void add_account_routes(Router& router);
/// What the page asks of a gateway's setup.
void add_setup_routes(Router& router);

}  // namespace d2m::dashboard

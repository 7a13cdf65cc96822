#include "gateway/dashboard/dashboard.hpp"

#include <thread>

#include <fmt/format.h>

#include "gateway/dashboard/web/routes.hpp"
#include "support/url.hpp"

namespace d2m {

struct Dashboard::State {
    State(EventLoop& loop, DashboardSettings given)
        : settings(std::move(given)), feed(loop, settings.mqtt) {
        dashboard::add_routes(server, {&settings, &feed, read_clock()});
    }

    DashboardSettings settings;
    dashboard::Feed feed;
    BoundedServer server;
    std::jthread acceptor;
};

Dashboard::Dashboard(EventLoop& loop, DashboardSettings settings)
    : state_(std::make_unique<State>(loop, std::move(settings))) {}

Dashboard::~Dashboard() {
    state_->server.stop();
}

std::expected<std::string, std::string> Dashboard::listen() {
    const std::string& host = state_->settings.host;
    int port = state_->settings.port;
    if (port == 0) {
        port = state_->server.bind_to_any_port(host);
    } else if (!state_->server.bind_to_port(host, port)) {
        port = -1;
    }
    if (port < 0) {
        return std::unexpected(
            fmt::format("cannot listen on {}: it is in use, or no address of this machine; choose "
                        "another with --listen",
                        host_and_port(host, state_->settings.port)));
    }
    state_->server.lengthen_backlog();
    state_->acceptor = std::jthread{[this] { state_->server.listen_after_bind(); }};
    return fmt::format("http://{}/", host_and_port(host, port));
}

}  // namespace d2m

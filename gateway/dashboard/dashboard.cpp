#include "gateway/dashboard/dashboard.hpp"

#include <thread>

#include <fmt/format.h>

#include "gateway/dashboard/web/routes.hpp"
#include "support/url.hpp"

namespace d2m {

struct Dashboard::State {
    State(EventLoop& loop, DashboardSettings given, dashboard::SettingsFile& its_file)
        : settings(std::move(given)),
          file(&its_file),
          feed(loop, settings.mqtt, journal_handler()),
          doorkeeper(its_file) {}

    std::function<void(dashboard::JournalMessage)> journal_handler() {
        if (settings.data_folder.empty()) {
            return nullptr;
        }
        return [this](dashboard::JournalMessage message) { archive->take(std::move(message)); };
    }

    void start_parts() {
        const auto fleet = [this] { return feed.fleet(); };
        if (!settings.data_folder.empty()) {
            swaps = std::make_unique<dashboard::Swaps>(settings.data_folder, fleet);
            archive = std::make_unique<dashboard::Archive>(
                settings.data_folder,
                dashboard::Archive::Sources{
                    fleet, [this] { return file->get()->keep; },
                    [this](auto requests) { feed.ask_for_events(std::move(requests)); }});
        }
        if (!file->path().empty()) {
            alerter = std::make_unique<dashboard::Alerter>(
                settings.data_folder,
                dashboard::Alerter::Sources{fleet, file, settings.hot_celsius});
        }
        dashboard::add_routes(server, {&settings, &feed, file, archive.get(), alerter.get(),
                                       swaps.get(), &doorkeeper, read_clock()});
    }

    DashboardSettings settings;
    dashboard::SettingsFile* file;
    dashboard::Feed feed;
    dashboard::Doorkeeper doorkeeper;
    std::unique_ptr<dashboard::Swaps> swaps;
    std::unique_ptr<dashboard::Archive> archive;
    std::unique_ptr<dashboard::Alerter> alerter;
    BoundedServer server;
    std::jthread acceptor;
};

Dashboard::Dashboard(EventLoop& loop, DashboardSettings settings, dashboard::SettingsFile& file)
    : state_(std::make_unique<State>(loop, std::move(settings), file)) {}

void Dashboard::finish() {
    if (state_->archive) {
        state_->archive->finish();
    }
    if (state_->alerter) {
        state_->alerter->finish();
    }
}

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
    state_->settings.port = port;
    state_->server.lengthen_backlog();
    state_->start_parts();
    state_->acceptor = std::jthread{[this] { state_->server.listen_after_bind(); }};
    return fmt::format("http://{}/", host_and_port(host, port));
}

}  // namespace d2m

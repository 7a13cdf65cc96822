#pragma once

#include <expected>
#include <memory>

#include "gateway/dashboard/settings_file.hpp"
#include "gateway/dashboard/web/access.hpp"
#include "gateway/loop/event_loop.hpp"
#include "gateway/mqtt/mqtt_config.hpp"

namespace d2m {

struct DashboardSettings {
    MqttConfig mqtt;
    std::string host = "127.0.0.1";
    int port = 8080;  ///< 0 takes a free one.
    Access access;
    double hot_celsius = 60;
    std::filesystem::path data_folder;  ///< Without one, it stores nothing.
};

/// The fleet's web page, metrics, history and alerts. It knows the gateways only by their topics.
class Dashboard {
public:
    /// The file must outlive it.
    Dashboard(EventLoop& loop, DashboardSettings settings, dashboard::SettingsFile& file);
    Dashboard(const Dashboard&) = delete;
    Dashboard& operator=(const Dashboard&) = delete;
    ~Dashboard();

    /// Starts to serve, on threads of its own, and returns the page's address.
    std::expected<std::string, std::string> listen();
    /// Stores what it still has. Nothing but the end of the process may follow.
    void finish();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace d2m

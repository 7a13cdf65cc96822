#pragma once

#include "gateway/service/service_manager.hpp"
#include "gateway/service/setup_desk.hpp"
#include "gateway/service/status_socket.hpp"

namespace d2m {

/// The process of `run`: a gateway with its configuration file, its signals and its watchdogs.
///
/// For SIGHUP and for an edit, a thread reads the file and works out what has changed. The loop
/// only applies that.
class Service {
public:
    struct Options {
        std::string file;
        std::string version;
        Environment environment;
        bool reloads_on_hang_up = true;  ///< Otherwise SIGHUP ends it.
    };

    Service(EventLoop& loop, Options options);

    /// Returns when the gateway has stopped. The error says why it could not start.
    std::expected<void, std::string> run();

private:
    void log_about(const Config& config) const;
    std::function<void()> prepare_change(Config config, const std::string& by);
    void start_reload();
    void reject_reload(const std::string& error);
    void listen();

    EventLoop* loop_;
    Options options_;
    ConfigStore store_;
    std::shared_ptr<const Config> latest_;  ///< For the background, which is ahead of the gateway.
    std::optional<Gateway> gateway_;
    std::optional<SetupDesk> desk_;
    std::optional<StatusSocket> status_;
    int reloads_wanted_ = 0;
    Background background_;
};

}  // namespace d2m

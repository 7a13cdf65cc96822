#pragma once

#include <thread>

#include "gateway/service/gateway.hpp"
#include "gateway/service/service_manager.hpp"
#include "gateway/service/status_socket.hpp"

namespace d2m {

/// The process of `run`: a gateway with its configuration file, its signals and its watchdogs.
///
/// On SIGHUP, a thread reads the file and works out what has changed. The loop only applies that.
class Service {
public:
    Service(std::string file, std::string version);

    /// Returns when the gateway has stopped. The error says why it could not start.
    std::expected<void, std::string> run();

private:
    [[nodiscard]] std::expected<Config, std::string> load() const;
    void start_reload();
    void finish_reload(const std::expected<ChangeSet, std::string>& changes);
    void listen();

    std::string file_;
    std::string version_;
    Environment environment_ = read_environment();
    EventLoop loop_;
    std::optional<Gateway> gateway_;
    std::optional<StatusSocket> status_;
    int reloads_wanted_ = 0;
    std::jthread reloader_;
};

}  // namespace d2m

#include <malloc.h>
#include <sys/resource.h>

#include "gateway/bus/poll_load.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/service/gateway.hpp"
#include "gateway/service/service_manager.hpp"
#include "gateway/service/status_socket.hpp"
#include "gateway/service/watchdog.hpp"
#include "support/text.hpp"

namespace d2m {

namespace {

/// Each port takes a descriptor, and the usual soft limit is 1,024.
void make_room_for(std::size_t ports) {
    constexpr std::size_t other_descriptors = 32;
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const std::size_t needed = ports + other_descriptors;
    if (limit.rlim_max < needed) {
        throw UsageError{
            fmt::format("{} ports need {} open files, and the hard limit is {}; raise it with "
                        "LimitNOFILE= in systemd, ulimits in Compose, or ulimit -Hn",
                        ports, needed, limit.rlim_max)};
    }
    if (limit.rlim_cur < needed) {
        limit.rlim_cur = std::min<rlim_t>(2 * needed, limit.rlim_max);
        ::setrlimit(RLIMIT_NOFILE, &limit);
    }
}

/// The configuration, if it is one that this process can run.
Config runnable_config(const ConfigOption& option) {
    Config config = config_argument(option);
    make_room_for(config.ports.size());
    if (config.ports.empty()) {
        log::warning("{} has no displays; add a [displays.NAME] table for each", option.file);
    }
    for (const PortConfig& port : config.ports) {
        if (const auto overload = describe_overload(port.bus)) {
            log::warning("{}: {}", port.bus.port, *overload);
        }
    }
    if (!config.schedules.empty()) {
        log::info("schedules follow the time zone {}", config.describe_zone(time_now()));
    }
    return config;
}

/// A gateway, and the socket on which it says how it is.
class Service {
public:
    Service(EventLoop& loop, Config config)
        : loop_(&loop),
          socket_name_(status_socket_name(config)),
          gateway_(loop, std::move(config), program_version) {
        listen();
    }

    void reload(const ConfigOption& option) {
        if (gateway_.is_stopping()) {
            return;
        }
        try {
            Config config = runnable_config(option);
            if (std::exchange(socket_name_, status_socket_name(config)) !=
                status_socket_name(config)) {
                listen();
            }
            gateway_.reload(std::move(config));
            log::info("reloaded {}", option.file);
        } catch (const UsageError& error) {
            const std::string_view report = trim(error.what());
            for (const std::string_view line : split(report, '\n')) {
                log::write(log::Level::error, line);
            }
            log::write(log::Level::error, "the reload is rejected, and nothing has changed");
            gateway_.reject_reload(std::string{report});
        }
    }

    Gateway& gateway() { return gateway_; }

private:
    void listen() {
        status_.emplace(*loop_, socket_name_, [this] { return gateway_.why_offline(); });
    }

    EventLoop* loop_;
    std::string socket_name_;
    Gateway gateway_;
    std::optional<StatusSocket> status_;
};

}  // namespace

Exit run(const ConfigOption& config) {
    EventLoop loop;
    std::optional<Service> service;
    std::optional<ServiceManager> service_manager;
    // Signals wait for the loop, so one that comes while a large file is read does no harm.
    loop.on_termination([&] {
        service_manager->stopping();
        service->gateway().stop([&] { loop.stop(); });
    });
    loop.on_hang_up([&] {
        service->reload(config);
        ::malloc_trim(0);
    });
    Config loaded = runnable_config(config);
    log::info("display2mqtt {} starts as {}, on {} port(s)", program_version, loaded.base_topic(),
              loaded.ports.size());
    service.emplace(loop, std::move(loaded));
    ::malloc_trim(0);  // Gives back what reading the configuration took.
    service_manager.emplace(loop);
    const Watchdog watchdog{loop};
    loop.run();
    log::info("stopped");
    exit_now(Exit::done);
}

}  // namespace d2m

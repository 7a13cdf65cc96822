#include "gateway/service/service.hpp"

#include <future>

#include <malloc.h>
#include <sys/resource.h>

#include "gateway/bus/polling/poll_load.hpp"
#include "gateway/service/watchdog.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Each port takes a descriptor, and the usual soft limit is 1,024.
std::expected<void, std::string> make_room_for(std::size_t ports) {
    constexpr std::size_t other_descriptors = 32;
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const std::size_t needed = ports + other_descriptors;
    if (limit.rlim_max < needed) {
        return std::unexpected(
            fmt::format("{} ports need {} open files, and the hard limit is {}; raise it with "
                        "LimitNOFILE= in systemd, ulimits in Compose, or ulimit -Hn",
                        ports, needed, limit.rlim_max));
    }
    if (limit.rlim_cur < needed) {
        limit.rlim_cur = std::min<rlim_t>(2 * needed, limit.rlim_max);
        ::setrlimit(RLIMIT_NOFILE, &limit);
    }
    return {};
}

}  // namespace

Service::Service(std::string file, std::string version)
    : file_(std::move(file)), version_(std::move(version)) {}

/// The configuration, if it is one that this process can run. Any thread may call it.
std::expected<Config, std::string> Service::load() const {
    auto config = load_config(file_, environment_);
    if (!config) {
        return config;
    }
    for (const std::string& warning : config->warnings) {
        log::write(log::Level::warning, warning);
    }
    if (const auto room = make_room_for(config->ports.size()); !room) {
        return std::unexpected(room.error());
    }
    if (config->ports.empty()) {
        log::warning("{} has no displays; add a [displays.NAME] table for each", file_);
    }
    for (const PortConfig& port : config->ports) {
        if (const auto overload = describe_overload(port.bus)) {
            log::warning("{}: {}", port.bus.port, *overload);
        }
    }
    if (!config->schedules.empty()) {
        log::info("schedules follow the time zone {}", config->describe_zone(time_now()));
    }
    return config;
}

std::expected<void, std::string> Service::run() {
    log::never_block();
    ServiceManager service_manager{loop_};
    // Signals wait for the loop, so one that comes while a large file is read does no harm.
    loop_.on_termination([&] {
        service_manager.stopping();
        gateway_->stop([this] { loop_.stop(); });
    });
    loop_.on_hang_up([this] {
        if (++reloads_wanted_ == 1) {
            start_reload();
        }
    });
    auto config = load();
    if (!config) {
        return std::unexpected(config.error());
    }
    log::info("display2mqtt {} starts as {}, on {} port(s)", version_, config->base_topic(),
              config->ports.size());
    gateway_.emplace(loop_, std::move(*config), version_);
    listen();
    ::malloc_trim(0);  // Gives back what reading the configuration took.
    const Watchdog watchdog{loop_};
    loop_.run();
    gateway_->finish();
    log::info("stopped");
    return {};
}

void Service::start_reload() {
    reloader_ = std::jthread{
        [this, previous = std::move(reloader_), before = gateway_->config()]() mutable {
            // Threads that overlap each get a heap of their own, which they never give back.
            if (previous.joinable()) {
                previous.join();
            }
            ::setpriority(PRIO_PROCESS, 0, 10);  // On Linux, that is only this thread's.
            auto config = load();
            using Loaded = std::expected<ChangeSet, std::string>;
            const Loaded changes =
                config ? Loaded{diff(before, std::move(*config))} : std::unexpected(config.error());
            // The former configuration is freed here, since a large one would hold up the loop.
            const auto applied = std::make_shared<std::promise<void>>();
            loop_.post([this, &changes, applied] {
                finish_reload(changes);
                applied->set_value();
            });
            applied->get_future().wait();
        }};
}

void Service::finish_reload(const std::expected<ChangeSet, std::string>& changes) {
    if (gateway_->is_stopping()) {
        return;
    }
    if (changes) {
        gateway_->apply(*changes);
        if (status_socket_name(*changes->before) != status_socket_name(*changes->after)) {
            listen();
        }
        log::info("reloaded {}", file_);
    } else {
        const std::string_view report = trim(changes.error());
        for (const std::string_view line : split(report, '\n')) {
            log::write(log::Level::error, line);
        }
        log::write(log::Level::error, "the reload is rejected, and nothing has changed");
        gateway_->reject_reload(std::string{report});
    }
    // One more reload serves all the signals that have come meanwhile.
    reloads_wanted_ = std::min(reloads_wanted_ - 1, 1);
    if (reloads_wanted_ > 0) {
        start_reload();
    }
}

void Service::listen() {
    status_.emplace(loop_, status_socket_name(*gateway_->config()),
                    [this] { return gateway_->why_offline(); });
}

}  // namespace d2m

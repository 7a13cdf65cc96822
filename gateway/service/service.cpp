#include "gateway/service/service.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include "gateway/bus/polling/poll_load.hpp"
#include "gateway/service/watchdog.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Each port takes a descriptor, and the usual soft limit is 1,024.
std::optional<std::string> make_room_for(const Config& config) {
    const std::size_t ports = config.ports.size();
    const std::size_t other_descriptors = 32 + (config.setup.is_enabled ? connections_for_scan : 0);
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const std::size_t needed = ports + other_descriptors;
    if (limit.rlim_max < needed) {
        return fmt::format(
            "{} ports need {} open files, and the hard limit is {}; raise it with "
            "LimitNOFILE= in systemd, ulimits in Compose, or ulimit -Hn",
            ports, needed, limit.rlim_max);
    }
    if (limit.rlim_cur < needed) {
        limit.rlim_cur = std::min<rlim_t>(2 * needed, limit.rlim_max);
        ::setrlimit(RLIMIT_NOFILE, &limit);
    }
    return {};
}

}  // namespace

Service::Service(EventLoop& loop, Options options)
    : loop_(&loop),
      options_(std::move(options)),
      store_(options_.file, options_.environment, make_room_for),
      background_(loop) {}

void Service::log_about(const Config& config) const {
    for (const std::string& warning : config.warnings) {
        log::write(log::Level::warning, warning);
    }
    if (config.ports.empty()) {
        log::warning("{} has no displays; {}", options_.file,
                     config.setup.is_enabled ? "add some on the dashboard"
                                             : "add a [displays.NAME] table for each");
    }
    for (const PortConfig& port : config.ports) {
        if (const auto overload = describe_overload(port.bus)) {
            log::warning("{}: {}", port.bus.port, *overload);
        }
    }
    if (!config.schedules.empty()) {
        log::info("schedules follow the time zone {}", config.describe_zone(time_now()));
    }
}

std::expected<void, std::string> Service::run() {
    log::never_block();
    ServiceManager service_manager{*loop_};
    // Signals wait for the loop, so one that comes while a large file is read does no harm.
    loop_->on_termination([&] {
        service_manager.stopping();
        desk_->close([this] { gateway_->stop([this] { loop_->stop(); }); });
    });
    if (options_.reloads_on_hang_up) {
        loop_->on_hang_up([this] {
            if (++reloads_wanted_ == 1) {
                start_reload();
            }
        });
    }
    auto config = store_.load();
    if (!config) {
        return std::unexpected(config.error());
    }
    log_about(*config);
    log::info("display2mqtt {} starts as {}, on {} port(s)", options_.version, config->base_topic(),
              config->ports.size());
    gateway_.emplace(*loop_, std::move(*config), options_.version);
    latest_ = gateway_->config();
    desk_.emplace(*loop_, SetupDesk::Parts{&*gateway_, &store_, &background_,
                                           std::bind_front(&Service::prepare_change, this)});
    gateway_->on_request = std::bind_front(&SetupDesk::take, &*desk_);
    listen();
    ::malloc_trim(0);  // Gives back what reading the configuration took.
    const Watchdog watchdog{*loop_};
    loop_->run();
    gateway_->finish();
    log::info("stopped");
    return {};
}

std::function<void()> Service::prepare_change(Config config, const std::string& by) {
    log_about(config);
    const auto changes = std::make_shared<const ChangeSet>(diff(latest_, std::move(config)));
    latest_ = changes->after;
    return [this, changes, by] {
        if (gateway_->is_stopping()) {
            return;
        }
        gateway_->apply(*changes, by);
        if (status_socket_name(*changes->before) != status_socket_name(*changes->after)) {
            listen();
        }
        log::info("reloaded {}{}{}", options_.file, by.empty() ? "" : ", as changed by ", by);
    };
}

void Service::start_reload() {
    background_.add([this] {
        auto config = store_.load();
        std::function<void()> finish =
            config ? prepare_change(std::move(*config), "")
                   : [this, error = config.error()] { reject_reload(error); };
        return [this, finish = std::move(finish)] {
            finish();
            // One more reload serves all the signals that have come meanwhile.
            reloads_wanted_ = std::min(reloads_wanted_ - 1, 1);
            if (reloads_wanted_ > 0) {
                start_reload();
            }
        };
    });
}

void Service::reject_reload(const std::string& error) {
    for (const std::string_view line : split(trim(error), '\n')) {
        log::write(log::Level::error, line);
    }
    log::write(log::Level::error, "the reload is rejected, and nothing has changed");
    gateway_->reject_reload(std::string{trim(error)});
}

void Service::listen() {
    status_.emplace(*loop_, status_socket_name(*gateway_->config()),
                    [this] { return gateway_->why_offline(); });
}

}  // namespace d2m

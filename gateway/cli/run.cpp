#include <malloc.h>
#include <sys/resource.h>

#include "gateway/bus/poll_load.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/gateway.hpp"
#include "gateway/cli/service_manager.hpp"
#include "gateway/cli/status_socket.hpp"
#include "gateway/cli/terminal.hpp"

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

}  // namespace

Exit run(const ConfigOption& config) {
    Config loaded = config_argument(config);
    make_room_for(loaded.ports.size());
    log::info("display2mqtt {} starts as {}, on {} port(s)", program_version, loaded.base_topic(),
              loaded.ports.size());
    if (loaded.ports.empty()) {
        log::warning("{} has no displays; add a [displays.NAME] table for each", config.file);
    }
    for (const PortConfig& port : loaded.ports) {
        if (const auto overload = describe_overload(port.bus)) {
            log::warning("{}: {}", port.bus.port, *overload);
        }
    }

    EventLoop loop;
    const std::string socket_name = status_socket_name(loaded);
    Gateway gateway{loop, std::move(loaded)};
    const StatusSocket status{loop, socket_name, [&] { return gateway.why_offline(); }};
    ::malloc_trim(0);  // Gives back what reading the configuration took.
    ServiceManager service_manager{loop};
    loop.on_termination([&] {
        service_manager.stopping();
        gateway.stop([&] { loop.stop(); });
    });
    loop.run();
    log::info("stopped");
    exit_now(Exit::done);
}

}  // namespace d2m

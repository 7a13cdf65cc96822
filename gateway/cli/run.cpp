#include "gateway/bus/poll_load.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/gateway.hpp"
#include "gateway/cli/terminal.hpp"

namespace d2m {

Exit run(const ConfigOption& config) {
    Config loaded = config_argument(config);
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
    Gateway gateway{loop, std::move(loaded)};
    loop.on_termination([&] { gateway.stop([&] { loop.stop(); }); });
    loop.run();
    log::info("stopped");
    exit_now(Exit::done);
}

}  // namespace d2m

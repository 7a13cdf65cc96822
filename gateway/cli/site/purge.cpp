
#include <fmt/format.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/service/broker_visit.hpp"
#include "gateway/service/status_socket.hpp"

namespace d2m {
Exit purge(const PurgeOptions& options) {
    const Config config = config_argument(options.config);
    const std::string still_runs =
        config.base_topic() +
        " is online, and would publish its topics again; stop it first, or add --force if it is "
        "not running";
    if (!options.forced && ask_gateway(config)) {
        print_problem(still_runs);
        return Exit::failed;
    }
    BrokerVisit visit{config.mqtt, "purge"};
    if (!options.forced && visit.gateway_availability(config) == "online") {
        print_problem(still_runs);
        return Exit::failed;
    }
    if (!visit.limits().has_wildcards) {
        print_problem(
            "the broker takes no wildcard subscriptions, so its retained topics cannot be listed; "
            "remove them with the broker's own tools");
        return Exit::failed;
    }
    print_line(fmt::format("Removed {} retained topic(s) of {}.", visit.purge(config),
                           config.base_topic()));
    return Exit::done;
}

}  // namespace d2m

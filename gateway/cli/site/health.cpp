#include <fmt/format.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/service/broker_visit.hpp"
#include "gateway/service/status_socket.hpp"

namespace d2m {

Exit health(const ConfigOption& config) {
    const Config loaded = config_argument(config);
    const std::string name = loaded.base_topic();
    if (const auto status = ask_gateway(loaded)) {
        if (!status->is_online) {
            print_problem(fmt::format("{} is offline: {}", name, status->why_offline));
            return Exit::failed;
        }
        print_line(name + " is online");
        return Exit::done;
    }
    BrokerVisit visit{loaded.mqtt, "health"};
    const auto availability = visit.gateway_availability(loaded);
    if (availability == "online") {
        print_line(name + " is online");
        return Exit::done;
    }
    if (availability) {
        print_problem(name + " is offline");
    } else if (visit.limits().delivery.retain) {
        print_problem(name + " is unknown to the broker, or its access rules forbid reading it");
    } else {
        print_problem(name +
                      " does not run on this machine, and the broker retains nothing about it");
    }
    return Exit::failed;
}

}  // namespace d2m

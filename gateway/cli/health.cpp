#include <fmt/format.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/broker_visit.hpp"
#include "gateway/cli/terminal.hpp"

namespace d2m {

Exit health(const ConfigOption& config) {
    const Config loaded = config_argument(config);
    BrokerVisit visit{loaded.mqtt, "health"};
    const auto availability = visit.gateway_availability(loaded);
    if (availability == "online") {
        print_line(loaded.base_topic() + " is online");
        visit.leave(Exit::done);
    }
    print_problem(loaded.base_topic() +
                  (availability
                       ? " is offline"
                       : " is unknown to the broker, or its access rules forbid reading it"));
    visit.leave(Exit::failed);
}

}  // namespace d2m

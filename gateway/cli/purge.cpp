#include <set>

#include <fmt/format.h>

#include "gateway/bridge/discovery.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/broker_visit.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/service/status_socket.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// The retained topics under a filter. A broker may hold back some of very many.
std::set<std::string> list_retained(BrokerVisit& visit, const std::string& filter,
                                    const std::function<bool(const std::string&)>& is_ours) {
    std::set<std::string> topics;
    visit.send({Subscribe{filter, 0}});
    for (TimePoint until = read_clock() + 700ms;
         const auto message = visit.receive(until - read_clock());) {
        until = message->retained ? read_clock() + 700ms : until;
        if (message->retained && is_ours(message->topic)) {
            topics.insert(message->topic);
        }
    }
    visit.send({Unsubscribe{filter}});
    return topics;
}

/// Until a look finds none left. Returns how many there were.
std::size_t clear_retained(BrokerVisit& visit, const std::string& filter,
                           const std::function<bool(const std::string&)>& is_ours) {
    std::set<std::string> cleared;
    while (true) {
        std::vector<BrokerRequest::What> blanks;
        for (const std::string& topic : list_retained(visit, filter, is_ours)) {
            if (!cleared.insert(topic).second) {
                print_problem(
                    fmt::format("{} is still there; check that the gateway is stopped, and that "
                                "the broker's access rules allow writing it",
                                printable(topic)));
                visit.leave(Exit::failed);
            }
            blanks.emplace_back(Message{topic, "", true});
        }
        if (blanks.empty()) {
            return cleared.size();
        }
        visit.send(blanks);
    }
}

}  // namespace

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
        visit.leave(Exit::failed);
    }
    if (!visit.limits().has_wildcards) {
        print_problem(
            "the broker takes no wildcard subscriptions, so its retained topics cannot be listed; "
            "remove them with the broker's own tools");
        visit.leave(Exit::failed);
    }
    const Discovery discovery{config, program_version};
    std::size_t count = clear_retained(
        visit, discovery.topic_filter(),
        [&](const std::string& topic) { return discovery.name_in(topic).has_value(); });
    // No deeper, where a gateway with a longer prefix could have its topics.
    const std::string base = config.base_topic();
    count +=
        clear_retained(visit, base + "/+/+", [](const std::string& /*topic*/) { return true; });
    count +=
        clear_retained(visit, base + "/+/+/set", [](const std::string& /*topic*/) { return true; });
    print_line(fmt::format("Removed {} retained topic(s) of {}.", count, base));
    visit.leave(Exit::done);
}

}  // namespace d2m

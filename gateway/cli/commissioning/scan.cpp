#include <algorithm>

#include <fmt/format.h>
#include <sys/resource.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/scan_output.hpp"
#include "gateway/cli/progress.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/service/task_loop.hpp"
#include "gateway/tasks/network_search.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Models = std::vector<std::shared_ptr<const Model>>;

struct Harvest {
    std::vector<Sighting> found;
    bool was_interrupted = false;
};

Harvest scan_port(const ScanOptions& options, const Models& models) {
    Search search{plan_port_scan(options, models)};
    Progress progress;
    const auto print_news = [&] {
        for (const std::string& line : search.take_news()) {
            progress.clear();
            print_problem(line);
        }
    };
    TaskLoop loop{0s};
    loop.on_progress = [&] {
        print_news();
        progress.show(*search.progress());
    };
    loop.runner.start(search, std::nullopt, [&](bool /*is_complete*/) { print_news(); });
    loop.run();
    progress.clear();
    if (loop.was_interrupted()) {
        search.interrupt();
        return {search.found(), true};
    }
    if (search.found().empty()) {
        print_problem(search.explain_nothing());
    }
    const bool is_hdmi = is_hdmi_port(options.target.port);
    if (is_hdmi && search.found().size() > 1) {
        print_problem(
            "One screen answers both CEC and DDC/CI. Keep only one entry, or disable power and "
            "source in one of them.");
    }
    if (options.is_quick && !is_hdmi && search.has_reached_port() && !search.locked()) {
        print_problem(search.explain_shortcuts());
    }
    return {search.found()};
}

void print_searched(const std::string& port, const Search& search,
                    std::set<std::string>& answering_hosts) {
    for (const Sighting& each : search.found()) {
        print_problem(
            fmt::format("{}: {}{}, serial number {}", port, each.model->name,
                        each.model_name.empty() ? "" : " (" + each.model_name + ")",
                        each.serial_number.empty() ? "not reported" : each.serial_number));
        // Many displays speak PJLink as well as their maker's protocol.
        if (const std::string& host = std::get<TcpAddress>(each.port).host;
            !answering_hosts.insert(host).second) {
            print_problem(
                fmt::format("{} answers on more than one port; if it is one display, keep only one "
                            "of its entries",
                            host));
        }
    }
    if (search.locked()) {
        print_problem(
            fmt::format("{} (model {})", search.explain_nothing(), search.locked()->model->name));
    } else if (search.found().empty()) {
        print_problem(
            fmt::format("{0}: the port is open, but no display answered; `display2mqtt scan --port "
                        "{0}` tries more",
                        port));
    }
}

Harvest scan_hosts(std::vector<std::string> hosts, std::vector<ScanPlan> plans) {
    constexpr rlim_t other_descriptors = 16;
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const rlim_t most_connections =
        std::clamp(limit.rlim_cur, other_descriptors + 1, other_descriptors + 256) -
        other_descriptors;
    TaskLoop loop{0s};
    Progress progress;
    std::set<std::string> answering_hosts;
    NetworkSearch search{loop.runner, std::move(hosts), std::move(plans),
                         static_cast<std::size_t>(most_connections),
                         [&](const std::string& port, const Search& ended) {
                             if (ended.has_reached_port()) {
                                 progress.clear();
                                 print_searched(port, ended, answering_hosts);
                             }
                         }};
    loop.on_progress = [&] {
        progress.show(search.progress(), fmt::format(", {} found", search.found().size()));
    };
    loop.run();
    return {search.found(), loop.was_interrupted()};
}

Harvest scan_network(const ScanOptions& options, const Models& models) {
    auto [hosts, ports, plans] = plan_network_scan(options, models);
    print_problem(fmt::format("Trying {} address(es) at the ports {}.", hosts.size(),
                              fmt::join(ports, ", ")));
    Harvest harvest = scan_hosts(std::move(hosts), std::move(plans));
    if (harvest.found.empty() && !harvest.was_interrupted) {
        print_problem(
            "No display was found. Check the range, and that the displays are on and have LAN "
            "control switched on. A serial server needs --port.");
    }
    return harvest;
}

}  // namespace

Exit scan(const ScanOptions& options) {
    if (options.target.port.empty() && !options.network) {
        throw UsageError{
            "--port or --network is required, as in --port /dev/ttyUSB0 or --network 192.0.2.0/24"};
    }
    const Models models = models_to_scan(options);
    if (options.output) {
        check_scan_output(options);
    }
    const auto [found, was_interrupted] =
        options.network ? scan_network(options, models) : scan_port(options, models);
    if (was_interrupted) {
        print_problem(fmt::format("Interrupted, with {} display(s) found so far.{}", found.size(),
                                  options.output ? " The file is unchanged." : ""));
    }
    if (found.empty()) {
        return Exit::failed;
    }
    if (options.output && !was_interrupted) {
        return save_found(options, found);
    }
    print_found(options, found);
    return options.output ? Exit::failed : Exit::done;
}

}  // namespace d2m

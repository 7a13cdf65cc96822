#include "gateway/cli/network_scan.hpp"

#include <algorithm>
#include <list>

#include <sys/resource.h>

#include "gateway/cli/progress.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/ports/search_driver.hpp"

namespace d2m {
namespace {

class NetworkScan {
public:
    NetworkScan(std::vector<std::string> hosts, std::vector<ScanPlan> plans)
        : hosts_(std::move(hosts)), plans_(std::move(plans)) {}

    Harvest run() {
        loop_.on_termination([this] {
            harvest_.was_interrupted = true;
            loop_.stop();
        });
        timer_.set(long_ago);
        loop_.run();
        progress_.clear();
        const auto place = [&](const Sighting& each) {
            const auto& address = std::get<TcpAddress>(each.port);
            return std::pair{std::ranges::find(hosts_, address.host), address.port};
        };
        std::ranges::stable_sort(harvest_.found, {}, place);
        return harvest_;
    }

private:
    struct Visit {
        std::string port;
        std::optional<SearchDriver> driver;
    };

    static std::size_t most_connections() {
        constexpr rlim_t most = 256;
        constexpr rlim_t other_descriptors = 16;
        rlimit limit{};
        ::getrlimit(RLIMIT_NOFILE, &limit);
        return static_cast<std::size_t>(
            std::clamp(limit.rlim_cur, other_descriptors + 1, most + other_descriptors) -
            other_descriptors);
    }

    void turn() {
        visits_.remove_if([this](Visit& visit) {
            if (visit.driver->is_done()) {
                report(visit.port, visit.driver->search());
            }
            return visit.driver->is_done();
        });
        const std::size_t total = hosts_.size() * plans_.size();
        for (; started_ < total && visits_.size() < most_connections_; ++started_) {
            visit(hosts_[started_ % hosts_.size()], plans_[started_ / hosts_.size()]);
        }
        progress_.show(fmt::format("{}, {} found", progress_bar(started_ - visits_.size(), total),
                                   harvest_.found.size()));
        if (visits_.empty()) {
            loop_.stop();
        }
    }

    void visit(const std::string& host, ScanPlan plan) {
        Visit& visit = visits_.emplace_back();
        for (Pass& pass : plan.passes) {
            std::get<TcpAddress>(pass.port.address).host = host;
            visit.port = pass.port.bus.port = make_port(pass.port.address, {}).bus.port;
        }
        visit.driver.emplace(loop_, std::move(plan), [this, &visit] {
            if (visit.driver->is_done()) {
                timer_.set(long_ago);
            }
        });
    }

    void report(const std::string& port, const Search& search) {
        if (!search.has_reached_port()) {
            return;
        }
        progress_.clear();
        for (const Sighting& each : search.found()) {
            print_problem(
                fmt::format("{}: {}{}, serial number {}", port, each.model->name,
                            each.model_name.empty() ? "" : " (" + each.model_name + ")",
                            each.serial_number.empty() ? "not reported" : each.serial_number));
            mention_twin(each);
            harvest_.found.push_back(each);
        }
        if (search.locked()) {
            print_problem(fmt::format("{} (model {})", search.explain_nothing(),
                                      search.locked()->model->name));
        } else if (search.found().empty()) {
            print_problem(
                fmt::format("{0}: the port is open, but no display answered; `display2mqtt scan "
                            "--port {0}` tries more",
                            port));
        }
    }

    /// Many displays speak PJLink as well as their maker's protocol.
    void mention_twin(const Sighting& sighting) const {
        const std::string& host = std::get<TcpAddress>(sighting.port).host;
        if (std::ranges::any_of(harvest_.found, [&](const Sighting& other) {
                return std::get<TcpAddress>(other.port).host == host;
            })) {
            print_problem(
                fmt::format("{} answers on more than one port; if it is one display, keep only one "
                            "of its entries",
                            host));
        }
    }

    std::vector<std::string> hosts_;
    std::vector<ScanPlan> plans_;
    std::size_t most_connections_ = most_connections();
    EventLoop loop_;
    Timer timer_{loop_, [this] { turn(); }};
    Progress progress_;
    std::list<Visit> visits_;
    std::size_t started_ = 0;
    Harvest harvest_;
};

}  // namespace

Harvest scan_hosts(std::vector<std::string> hosts, std::vector<ScanPlan> plans) {
    return NetworkScan{std::move(hosts), std::move(plans)}.run();
}

}  // namespace d2m

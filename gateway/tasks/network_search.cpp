#include "gateway/tasks/network_search.hpp"

#include <ranges>

namespace d2m {

NetworkSearch::NetworkSearch(TaskRunner& runner, std::vector<std::string> hosts,
                             std::vector<ScanPlan> plans, std::size_t most_at_once,
                             OnSearched on_searched)
    : runner_(&runner),
      hosts_(std::move(hosts)),
      plans_(std::move(plans)),
      on_searched_(std::move(on_searched)) {
    for (std::size_t count = 0; count < most_at_once; ++count) {
        start_next();
    }
}

void NetworkSearch::start_next() {
    if (started_ == progress().total || is_cancelled_) {
        return;
    }
    const std::size_t host = started_ % hosts_.size();
    ScanPlan plan = plans_[started_ / hosts_.size()];
    ++started_;
    std::string name;
    for (Pass& pass : plan.passes) {
        std::get<TcpAddress>(pass.port.address).host = hosts_[host];
        name = pass.port.bus.port = make_port(pass.port.address, {}).bus.port;
        pass.port.identity = identity_of(pass.port.address);
    }
    const auto search = searches_.emplace(searches_.end(), std::move(plan));
    runner_->start(*search, std::nullopt, [this, search, host, name](bool is_complete) {
        if (is_complete) {
            on_searched_(name, *search);
            for (const Sighting& sighting : search->found()) {
                found_.emplace(std::pair{host, std::get<TcpAddress>(sighting.port).port}, sighting);
            }
            start_next();
        }
        searches_.erase(search);
    });
}

void NetworkSearch::cancel() {
    is_cancelled_ = true;
    for (const Search& search : searches_) {
        runner_->cancel(search);
    }
}

std::vector<Sighting> NetworkSearch::found() const {
    const auto sightings = std::views::values(found_);
    return {sightings.begin(), sightings.end()};
}

}  // namespace d2m

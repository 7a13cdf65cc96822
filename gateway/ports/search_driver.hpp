#pragma once

#include "gateway/commissioning/search.hpp"
#include "gateway/ports/port_driver.hpp"

namespace d2m {

/// Runs a search on real ports. Many can share one loop.
class SearchDriver {
public:
    /// Starts with the loop. It calls back before each step and at the end, and may then be
    /// destroyed from any other callback.
    SearchDriver(EventLoop& loop, ScanPlan plan, std::function<void()> on_progress);

    [[nodiscard]] Search& search() { return search_; }
    [[nodiscard]] bool is_done() const { return !step_; }

private:
    void take_step();

    EventLoop* loop_;
    Search search_;
    std::function<void()> on_progress_;
    std::optional<Search::Step> step_;
    std::optional<Answered> answered_;  ///< What has come of the step, once it is over.
    std::optional<Bus> bus_;
    std::optional<PortDriver> port_;
    Timer timer_;
};

}  // namespace d2m

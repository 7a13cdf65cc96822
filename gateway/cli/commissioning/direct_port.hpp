#pragma once

#include "gateway/service/task_loop.hpp"

namespace d2m {

/// One display for the length of a subcommand. The same bus as the gateway's keeps the same gaps.
class DirectPort {
public:
    explicit DirectPort(const PortConfig& config);

    /// Runs a task to its end or to Ctrl-C, and shows its progress.
    void run(Task& task, std::function<void(const Result&)> on_result = nullptr);
    /// The same for a `SingleStep`.
    Answered run(std::vector<Order> orders, std::function<void(const Result&)> on_result = nullptr);
    /// Lets the display save what was written, if it needs that. Nothing can follow it.
    void finish();

    [[nodiscard]] bool was_interrupted() const { return loop_.was_interrupted(); }
    [[nodiscard]] const Bus& bus() const { return loop_.ports.all().at(port_).bus; }
    [[nodiscard]] const Display& display() const { return bus().displays().front(); }
    /// Why nothing came back, which may be Ctrl-C, and what to do about it.
    std::string explain_silence();

private:
    TaskLoop loop_;
    PortId port_;
    TimePoint first_request_ = never;
};

}  // namespace d2m

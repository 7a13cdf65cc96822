#pragma once

#include "gateway/ports/port_driver.hpp"
#include "gateway/tasks/task_runner.hpp"

namespace d2m {

/// Runs tasks on real ports, without a site or a broker, for the length of one subcommand.
class TaskLoop {
public:
    /// After Ctrl-C, the ports get `grace` for the exchange in flight and a last save.
    explicit TaskLoop(Duration grace);

    /// Returns when no task is left and `is_over`, if there is one, agrees.
    void run(const std::function<bool()>& is_over = nullptr);
    [[nodiscard]] bool was_interrupted() const { return was_interrupted_; }

    PortSet ports;
    TaskRunner runner{ports};
    std::function<void(const Result&)> on_result;
    /// Called whenever the tasks may have got further.
    std::function<void()> on_progress;

private:
    EventLoop loop_;
    PortDrivers drivers_;
    Timer timer_;
    bool was_interrupted_ = false;
};

}  // namespace d2m

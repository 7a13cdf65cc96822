#pragma once

#include "gateway/bridge/bridge.hpp"
#include "gateway/tasks/task_runner.hpp"

namespace d2m {

/// A whole gateway without its I/O: the ports, the schedules, the tasks and the bridge, wired
/// together. `run`, `demo` and the simulation each add only drivers for the ports and the broker.
/// After any call, the ports that `ports().take_stirred()` names need a turn.
class Site {
public:
    Site(Config config, Identity identity, const WallClock& clock);

    /// Whatever the change does not name carries on undisturbed. With a new broker, the connection
    /// is to be dropped without a goodbye, and made anew.
    void apply(const ChangeSet& changes, TimePoint now);
    [[nodiscard]] const std::shared_ptr<const Config>& config() const { return config_; }
    [[nodiscard]] const RunningDisplays& displays() const { return displays_; }

    [[nodiscard]] PortSet& ports() { return ports_; }
    [[nodiscard]] TaskRunner& tasks() { return tasks_; }
    /// For the connection's events and requests. Messages go to `received`.
    [[nodiscard]] Bridge& bridge() { return bridge_; }
    [[nodiscard]] const Bridge& bridge() const { return bridge_; }

    /// Takes the events of each advance of a port's bus.
    void report(const Port& port, std::span<const DisplayEvent> events, TimePoint now);
    void received(const Message& message, TimePoint now);
    void advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    /// The wall clock can be stepped at any time, so call this often while there are schedules.
    void set_clock(const WallClock& clock) { schedules_.set_clock(clock); }

    /// Lets the ports finish by the deadline, and then has the bridge say `offline`.
    void stop(TimePoint deadline);
    [[nodiscard]] bool is_stopping() const { return is_stopping_; }

private:
    void stop_bridge_after_ports();

    std::shared_ptr<const Config> config_;
    PortSet ports_;
    std::unordered_map<std::string, PortId> port_ids_;  ///< Of the configuration's, by name.
    RunningDisplays displays_;
    TaskRunner tasks_{ports_};
    Schedules schedules_;
    Bridge bridge_;
    bool is_stopping_ = false;
    PortId first_running_{};  ///< While it stops.
    bool has_stopped_bridge_ = false;
};

}  // namespace d2m

#pragma once

#include "gateway/site/storage.hpp"
#include "gateway/tasks/task_runner.hpp"

namespace d2m {

/// A whole gateway without its I/O: the ports, the schedules, the tasks, the journal and the
/// bridge, wired together. `run`, `demo` and the simulation each add only drivers for the ports,
/// the broker and the disk. After any call, the ports that `ports().take_due()` names need a
/// turn.
class Site {
public:
    /// It has a disk if the configuration has a `state_dir`. `stored` is what that disk had.
    Site(Config config, const Identity& identity, const WallClock& clock,
         const StoredState& stored = {});

    /// Whatever the change does not name carries on undisturbed. With a new broker, the connection
    /// is to be dropped without a goodbye, and made anew.
    void apply(const ChangeSet& changes, TimePoint now, std::string_view by = "");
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
    /// The wall clock can be stepped at any time, so call this often while there are schedules,
    /// and otherwise before anything happens.
    void set_clock(const WallClock& clock);

    /// Ask after any other call.
    std::optional<DiskRequest> next_disk_request(TimePoint now) {
        return storage_.next_request(now);
    }
    void disk_replied(const DiskReply& reply, TimePoint now);
    /// What to store when the process ends.
    [[nodiscard]] Batch last_batch(TimePoint now) const { return storage_.batch(true, now); }

    void last_batch_failed(std::string error) { storage_.set_error(std::move(error)); }

    /// Lets the ports finish by the deadline, and then has the bridge say `offline`.
    void stop(TimePoint deadline, TimePoint now);
    [[nodiscard]] bool is_stopping() const { return is_stopping_; }

private:
    void apply_to_ports(const ChangeSet& changes, TimePoint now);
    void take_for_schedule(const std::string& schedule,
                           std::expected<ScheduleCommand, Verdict> command, TimePoint now);
    Verdict carry_out(const std::string& schedule, ScheduleCommand command, TimePoint now);
    std::expected<void, std::string> hold(const std::string& schedule, HoldRequest request,
                                          TimePoint now);
    void pass_on_news(TimePoint now);
    void stop_bridge_after_ports(TimePoint now);

    std::shared_ptr<const Config> config_;
    PortSet ports_;
    std::unordered_map<std::string, PortId> port_ids_;  ///< Of the configuration's, by name.
    RunningDisplays displays_;
    TaskRunner tasks_{ports_};
    Schedules schedules_;
    Screens screens_{schedules_,
                     [this](DisplayHandle display) { return tasks_.is_changing(display); }};
    Journal journal_;
    EventLog log_;
    Bridge bridge_;
    Storage storage_;
    bool is_stopping_ = false;
    PortId first_running_{};  ///< While it stops.
    bool has_stopped_bridge_ = false;
};

}  // namespace d2m

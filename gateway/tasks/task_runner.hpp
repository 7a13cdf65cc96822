#pragma once

#include <functional>

#include "gateway/bus/port_set.hpp"
#include "gateway/tasks/task.hpp"

namespace d2m {

/// Takes the steps of any number of tasks on a set of ports. Tasks for the same display take turns.
/// It does no I/O and reads no clock.
class TaskRunner {
public:
    /// It is told whether the task came to its own end. It may destroy the task, and start others.
    using OnDone = std::function<void(bool is_complete)>;

    explicit TaskRunner(PortSet& ports) : ports_(&ports) {}

    /// A task that brings its own port needs no display. A task ends early if its display goes.
    /// Its commands go under the name `by`.
    void start(Task& task, std::optional<DisplayHandle> display, OnDone on_done,
               std::string by = "");
    /// Each task ends when its present step does, or when its bus stops.
    void cancel_all();
    void cancel(const Task& task);

    /// Takes the events of each advance of a port's bus.
    void report(const Port& port, std::span<const DisplayEvent> events);
    void advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    [[nodiscard]] bool is_idle() const { return runs_.empty(); }
    [[nodiscard]] Task::Progress progress(const Task& task, TimePoint now) const;
    /// Whether a task that has not ended has written to this display.
    [[nodiscard]] bool is_changing(DisplayHandle display) const;

private:
    struct Run {
        Task* task = nullptr;
        std::optional<DisplayHandle> display;
        OnDone on_done;
        std::optional<Task::Step> step;
        CommandId id;
        bool has_written = false;
        bool has_own_port = false;
        bool is_cancelled = false;
        TimePoint wake_at = long_ago;

        TimePoint began = never;  ///< When the step's orders were given.
        std::size_t reads = 0;
        std::size_t awaited = 0;  ///< Results, and the answer to a question.
        std::vector<Result> results;
        Answered answered;
    };

    bool go_on(Run& run, TimePoint now);
    void begin_step(Run& run, TimePoint now);
    void give_port_back(const Run& run, TimePoint now);

    PortSet* ports_;
    std::list<Run> runs_;
};

}  // namespace d2m

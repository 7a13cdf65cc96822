#include "gateway/tasks/task_runner.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr Duration time_to_give_back = 5s;

bool awaits_reads(const Bus& bus, const Display& display) {
    // Where nothing polls, a port that has never opened is not worth the bus's further tries.
    const bool is_hopeless = !bus.settings().polls && !bus.port_is_open() &&
                             display.counters().requests == 0 && bus.open_failures() > 0;
    return display.open_reads() > 0 && !is_hopeless;
}

}  // namespace

void TaskRunner::start(Task& task, std::optional<DisplayHandle> display, OnDone on_done,
                       std::string by) {
    runs_.push_back({&task, display, std::move(on_done), task.start(),
                     CommandId{R"("task")", std::move(by), CommandId::Sender::task}});
}

void TaskRunner::cancel_all() {
    for (Run& run : runs_) {
        run.is_cancelled = true;
        run.wake_at = long_ago;
    }
}

void TaskRunner::cancel(const Task& task) {
    if (const auto run = std::ranges::find(runs_, &task, &Run::task); run != runs_.end()) {
        run->is_cancelled = true;
        run->wake_at = long_ago;
    }
}

bool TaskRunner::is_changing(DisplayHandle display) const {
    return std::ranges::any_of(
        runs_, [&](const Run& run) { return run.has_written && run.display == display; });
}

void TaskRunner::report(const Port& port, std::span<const DisplayEvent> events) {
    for (Run& run : runs_) {
        if (!run.display || run.display->port != port.id) {
            continue;
        }
        run.wake_at = long_ago;
        for (const auto& [display, what] : events) {
            if (display != run.display->display || run.awaited == 0) {
                continue;
            }
            if (const auto* result = std::get_if<Result>(&what);
                result != nullptr && result->id.is(run.id)) {
                run.results.push_back(*result);
                --run.awaited;
            } else if (const auto* answered = std::get_if<Answered>(&what)) {
                run.answered = *answered;
                --run.awaited;
            }
        }
    }
}

void TaskRunner::advance(TimePoint now) {
    std::vector<DisplayHandle> busy;
    for (auto run = runs_.begin(); run != runs_.end();) {
        if (run->display && !run->is_cancelled && std::ranges::count(busy, *run->display) > 0) {
            run++->wake_at = never;
        } else if (go_on(*run, now)) {
            if (run->display && !run->has_own_port) {
                busy.push_back(*run->display);
            }
            ++run;
        } else {
            give_port_back(*run, now);
            run->on_done(!run->step);
            run = runs_.erase(run);
        }
    }
}

/// Returns false when the task is over.
bool TaskRunner::go_on(Run& run, TimePoint now) {
    while (run.step) {
        if (run.began == never) {
            const bool has_lost_display = run.display && ports_->find(*run.display) == nullptr;
            if (run.is_cancelled || has_lost_display) {
                return false;
            }
            if (now < run.step->not_before) {
                run.wake_at = run.step->not_before;
                return true;
            }
            begin_step(run, now);
        }
        const Display* display = ports_->find(*run.display);
        if (display == nullptr) {
            return false;
        }
        const Bus& bus = ports_->find(run.display->port)->bus;
        if (run.awaited > 0 || (run.reads > 0 && awaits_reads(bus, *display))) {
            run.wake_at = never;
            return !bus.has_stopped() && (run.awaited > 0 || !run.is_cancelled);
        }
        run.step = run.task->advance(
            {bus, *display, std::exchange(run.results, {}), std::exchange(run.answered, {}), now});
        run.began = never;
    }
    return false;
}

void TaskRunner::begin_step(Run& run, TimePoint now) {
    if (run.step->port) {
        give_port_back(run, now);
        const PortId port = ports_->open(*run.step->port, Port::Role::borrowed);
        run.display = {port, ports_->find(port)->bus.displays().front().id()};
        run.has_own_port = true;
    }
    bool has_reads = false;
    for (Order& order : run.step->orders) {
        if (auto* command = std::get_if<Command>(&order)) {
            command->id = run.id;
            run.has_written = true;
            run.awaited += command->assignments.size();
        }
        run.awaited += std::holds_alternative<Question>(order) ? 1U : 0U;
        has_reads = has_reads || std::holds_alternative<Refresh>(order);
        ports_->submit(*run.display, order, now);
    }
    run.reads = has_reads ? ports_->find(*run.display)->open_reads() : 0;
    run.began = now;
}

void TaskRunner::give_port_back(const Run& run, TimePoint now) {
    if (run.has_own_port) {
        ports_->change(run.display->port).stop(now + time_to_give_back);
        ports_->close(run.display->port);
    }
}

TimePoint TaskRunner::wake_at() const {
    TimePoint next = never;
    for (const Run& run : runs_) {
        next = std::min(next, run.wake_at);
    }
    return next;
}

Task::Progress TaskRunner::progress(const Task& task, TimePoint now) const {
    const auto found = std::ranges::find(runs_, &task, &Run::task);
    if (found == runs_.end()) {
        return {};
    }
    const Run& run = *found;
    if (auto own = run.task->progress()) {
        return std::move(*own);
    }
    const Display* display = run.began != never ? ports_->find(*run.display) : nullptr;
    const std::size_t open = display != nullptr ? display->open_reads() : 0;
    if (open == 0 || open >= run.reads) {
        return {};
    }
    const std::size_t done = run.reads - open;
    return {done, run.reads, fmt::format("Read {} of {}", done, run.reads),
            (now - run.began) * static_cast<int>(open) / static_cast<int>(done)};
}

}  // namespace d2m

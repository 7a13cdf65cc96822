#include "gateway/service/task_loop.hpp"

namespace d2m {

TaskLoop::TaskLoop(Duration grace)
    : drivers_(loop_, ports,
               [this](const Port& port, std::span<const DisplayEvent> events) {
                   for (const DisplayEvent& event : events) {
                       if (const auto* result = std::get_if<Result>(&event.what);
                           result != nullptr && on_result) {
                           on_result(*result);
                       }
                   }
                   runner.report(port, events);
                   ports.turned(port);
                   timer_.set(long_ago);
               }),
      timer_(loop_, [this] { loop_.stop(); }) {
    loop_.on_termination([this, grace] {
        was_interrupted_ = true;
        ports.stop(read_clock() + grace);
        loop_.stop();
    });
}

void TaskLoop::run(const std::function<bool()>& is_over) {
    while (true) {
        if (was_interrupted_) {
            runner.cancel_all();
        }
        runner.advance(read_clock());
        timer_.set(runner.wake_at());
        drivers_.turn_due();
        if (runner.is_idle() && (!is_over || is_over())) {
            return;
        }
        if (on_progress && !runner.is_idle()) {
            on_progress();
        }
        loop_.run();
    }
}

}  // namespace d2m

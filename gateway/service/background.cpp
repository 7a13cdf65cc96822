#include "gateway/service/background.hpp"

#include <sys/resource.h>

namespace d2m {

void Background::add(Job job) {
    jobs_.push_back(std::move(job));
    if (!is_busy_) {
        start_next(nullptr);
    }
}

void Background::start_next(std::function<void()> finished) {
    Job job;
    is_busy_ = !jobs_.empty();
    if (is_busy_) {
        job = std::move(jobs_.front());
        jobs_.pop_front();
    }
    thread_ = std::jthread{[this, previous = std::move(thread_), finished = std::move(finished),
                            job = std::move(job)]() mutable {
        // Threads that overlap each get a heap of their own, which they never give back.
        if (previous.joinable()) {
            previous.join();
        }
        ::setpriority(PRIO_PROCESS, 0, 10);  // On Linux, that is only this thread's.
        // It may have the former configuration, and freeing a large one would hold up the loop.
        finished = nullptr;
        if (job) {
            loop_->post([this, then = job()]() mutable {
                then();
                start_next(std::move(then));
            });
        }
    }};
}

}  // namespace d2m

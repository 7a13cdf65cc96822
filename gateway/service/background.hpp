#pragma once

#include <thread>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// Does slow work off the event loop, one job after the other. It has a thread only meanwhile.
class Background {
public:
    /// A job returns what the loop is to do with its outcome. The next job begins after that.
    using Job = std::function<std::function<void()>()>;

    explicit Background(EventLoop& loop) : loop_(&loop) {}

    void add(Job job);

private:
    void start_next(std::function<void()> finished);

    EventLoop* loop_;
    std::deque<Job> jobs_;
    bool is_busy_ = false;
    std::jthread thread_;
};

}  // namespace d2m

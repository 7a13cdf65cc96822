#pragma once

#include <deque>
#include <functional>
#include <map>
#include <memory_resource>
#include <mutex>
#include <vector>

#include "gateway/loop/descriptor.hpp"
#include "support/time.hpp"

/// The one event loop, on epoll. A timer or a watch stops calling back once it is destroyed, and it
/// may be destroyed from within its own callback. The loop must outlive them all.
namespace d2m {

class Timer;
class Watch;

class EventLoop {
public:
    EventLoop();
    EventLoop(const EventLoop&) = delete;
    EventLoop& operator=(const EventLoop&) = delete;
    ~EventLoop();

    /// Runs until `stop`. It can be run again afterwards.
    void run();
    void stop() { is_stopped_ = true; }
    /// The only member that another thread may call.
    void post(std::function<void()> work);
    /// For SIGINT, SIGTERM and SIGHUP, each time that one arrives.
    void on_termination(std::function<void()> handler);
    /// Takes SIGHUP away from termination. Call it after `on_termination`.
    void on_hang_up(std::function<void()> handler);

    /// Within a timer's callback: whether every watch has heard of its input only a moment ago.
    [[nodiscard]] bool has_just_polled() const;

private:
    friend Timer;
    friend Watch;

    void poll();
    void run_posted();
    void run_timers();

    Descriptor epoll_;
    Descriptor wake_up_;  ///< For other threads and for signal handlers.
    bool is_stopped_ = false;
    TimePoint polled_at_ = long_ago;
    bool has_more_input_ = false;
    /// Keeps the timers' entries close together, which spares a large site many cache misses.
    std::pmr::unsynchronized_pool_resource timer_pool_;
    std::pmr::multimap<TimePoint, Timer*> timers_{&timer_pool_};
    std::vector<Watch*> watches_;  ///< By descriptor.
    std::uint32_t watches_made_ = 0;
    std::mutex mutex_;
    std::deque<std::function<void()>> posted_;
    std::deque<std::function<void()>> to_run_;
    std::function<void()> on_termination_;
    std::function<void()> on_hang_up_;
};

/// It is never early, and up to a millisecond late. Timers that are that close share a wake-up.
class Timer {
public:
    Timer(EventLoop& loop, std::function<void()> on_expiry)
        : loop_(&loop), on_expiry_(std::move(on_expiry)) {}
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer() { set(never); }

    /// Replaces the time set before; `never` cancels it.
    void set(TimePoint expiry);

private:
    friend EventLoop;

    EventLoop* loop_;
    std::function<void()> on_expiry_;
    TimePoint expiry_ = never;
    std::pmr::multimap<TimePoint, Timer*>::iterator entry_;
};

/// Owns a descriptor, makes it non-blocking, and calls back for as long as it is readable.
class Watch {
public:
    Watch(EventLoop& loop, Descriptor descriptor, std::function<void()> on_ready);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch() { release(); }

    /// Chooses what it calls back for: input, room for output, both or neither.
    void wait_for(bool input, bool output);
    /// Also calls back for the events of a device, which are not input.
    void wait_for_input_or_events();
    /// Ends the watch without closing the descriptor.
    Descriptor release();
    [[nodiscard]] int descriptor() const { return descriptor_.number(); }

private:
    friend EventLoop;

    void set_events(std::uint32_t events);

    EventLoop* loop_;
    Descriptor descriptor_;
    std::function<void()> on_ready_;
    std::uint32_t serial_;  ///< Tells it from an earlier watch whose descriptor had this number.
    std::uint32_t events_ = 0;
    Timer always_ready_;  ///< For a plain file, which epoll does not take.
};

}  // namespace d2m

#pragma once

#include <functional>
#include <memory>

#include "gateway/loop/descriptor.hpp"
#include "support/time.hpp"

namespace asio {
class io_context;  // NOLINT(readability-identifier-naming): the name is Asio's.
}  // namespace asio

/// The one event loop, on Asio. These few classes keep Asio's headers out of everything else. Each
/// stops calling back once destroyed, and may be destroyed from within its own callback.
namespace d2m {

class EventLoop {
public:
    EventLoop();
    EventLoop(const EventLoop&) = delete;
    EventLoop& operator=(const EventLoop&) = delete;
    ~EventLoop();

    /// Until `stop`. It can be run again afterwards.
    void run();
    void stop();
    /// Whenever it runs out of work, the loop then ignores events for this long. Waking up costs
    /// more than most events do, so a busy loop saves much by taking them in batches.
    void set_nap(Duration nap);
    /// The only member that another thread may call.
    void post(std::function<void()> work);
    /// For SIGINT, SIGTERM and SIGHUP, each time that one arrives.
    void on_termination(std::function<void()> handler);
    /// Takes SIGHUP away from termination. Call it after `on_termination`.
    void on_hang_up(std::function<void()> handler);

    asio::io_context& context();

private:
    struct State;
    std::unique_ptr<State> state_;
};

class Timer {
public:
    Timer(EventLoop& loop, std::function<void()> on_expiry);
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer();

    /// Replaces the time set before; `never` cancels it.
    void set(TimePoint expiry);

private:
    struct State;
    std::shared_ptr<State> state_;
};

/// Owns a descriptor, makes it non-blocking, and calls back for as long as it is readable.
class Watch {
public:
    Watch(EventLoop& loop, Descriptor descriptor, std::function<void()> on_readable);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

    [[nodiscard]] int descriptor() const;

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace d2m

#include "gateway/loop/event_loop.hpp"

#include <csignal>
#include <thread>
#include <utility>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>

namespace d2m {

struct EventLoop::State {
    asio::io_context context{1};
    asio::signal_set signals{context};
    std::function<void()> on_termination;
    std::function<void()> on_hang_up;
    Duration nap{};

    void wait_for_signal() {
        signals.async_wait([this](const std::error_code& error, int signal) {
            if (error) {
                return;
            }
            wait_for_signal();
            const bool is_reload = signal == SIGHUP && on_hang_up;
            is_reload ? on_hang_up() : on_termination();
        });
    }
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {
    // A write to a closed socket is to fail, not to end the process.
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
}

EventLoop::~EventLoop() = default;

void EventLoop::run() {
    const auto keep_running = asio::make_work_guard(state_->context);
    while (state_->context.run_one() > 0) {
        if (state_->nap > Duration::zero()) {
            state_->context.poll();
            std::this_thread::sleep_for(state_->nap);
        }
    }
    state_->context.restart();
}

void EventLoop::set_nap(Duration nap) {
    state_->nap = nap;
}

void EventLoop::stop() {
    state_->context.stop();
}

void EventLoop::post(std::function<void()> work) {
    asio::post(state_->context, std::move(work));
}

void EventLoop::on_termination(std::function<void()> handler) {
    if (std::exchange(state_->on_termination, std::move(handler))) {
        return;
    }
    state_->signals.add(SIGINT);
    state_->signals.add(SIGTERM);
    // Under nohup it is ignored, and has to stay so.
    if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) {
        state_->signals.add(SIGHUP);
    }
    state_->wait_for_signal();
}

void EventLoop::on_hang_up(std::function<void()> handler) {
    state_->on_hang_up = std::move(handler);
    state_->signals.add(SIGHUP);
}

asio::io_context& EventLoop::context() {
    return state_->context;
}

struct Timer::State {
    asio::steady_timer timer;
    std::function<void()> on_expiry;
    TimePoint expiry = never;
    unsigned generation = 0;  ///< Tells a wait that had already ended from the present one.
};

Timer::Timer(EventLoop& loop, std::function<void()> on_expiry)
    : state_(std::make_shared<State>(
          State{asio::steady_timer{loop.context()}, std::move(on_expiry)})) {}

Timer::~Timer() = default;

void Timer::set(TimePoint expiry) {
    if (std::exchange(state_->expiry, expiry) == expiry) {
        return;
    }
    const unsigned generation = ++state_->generation;
    state_->timer.expires_at(expiry);
    if (expiry == never) {
        return;
    }
    state_->timer.async_wait(
        [weak = std::weak_ptr{state_}, generation](const std::error_code& /*error*/) {
            if (const auto state = weak.lock(); state && state->generation == generation) {
                state->expiry = never;
                state->on_expiry();
            }
        });
}

struct Watch::State {
    asio::posix::stream_descriptor stream;
    std::function<void()> on_readable;

    static void wait(const std::shared_ptr<State>& state) {
        // An error, as from a file that cannot be polled, shows again when the owner reads.
        state->stream.async_wait(asio::posix::descriptor_base::wait_read,
                                 [state](const std::error_code& /*error*/) {
                                     if (state->stream.is_open()) {
                                         state->on_readable();
                                     }
                                     if (state->stream.is_open()) {
                                         wait(state);
                                     }
                                 });
    }
};

Watch::Watch(EventLoop& loop, Descriptor descriptor, std::function<void()> on_readable)
    : state_(std::make_shared<State>(
          State{{loop.context(), descriptor.release()}, std::move(on_readable)})) {
    std::error_code ignored;
    ignored = state_->stream.non_blocking(true, ignored);
    State::wait(state_);
}

Watch::~Watch() {
    std::error_code ignored;
    ignored = state_->stream.close(ignored);
}

int Watch::descriptor() const {
    return state_->stream.native_handle();
}

}  // namespace d2m

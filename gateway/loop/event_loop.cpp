#include "gateway/loop/event_loop.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <system_error>

#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>

namespace d2m {
namespace {

/// When many timers are due, the loop looks for input again after this long.
constexpr Duration time_for_timers = 1ms;
constexpr Duration a_moment = 2 * time_for_timers;

std::atomic<int> wake_up_on_signal = -1;
std::atomic<bool> has_termination = false;
std::atomic<bool> has_hang_up = false;

void note_signal(int signal) {
    const int interrupted_errno = errno;
    (signal == SIGHUP ? has_hang_up : has_termination) = true;
    ::eventfd_write(wake_up_on_signal, 1);
    errno = interrupted_errno;
}

void handle(int signal, void (*handler)(int)) {
    static_cast<void>(std::signal(signal, handler));
}

/// A copy survives if the callback destroys its owner.
void call_copy_of(const std::function<void()>& callback) {
    std::function{callback}();
}

}  // namespace

EventLoop::EventLoop()
    : epoll_(::epoll_create1(EPOLL_CLOEXEC)), wake_up_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    epoll_event event{.events = EPOLLIN | EPOLLET};
    if (::epoll_ctl(epoll_.number(), EPOLL_CTL_ADD, wake_up_.number(), &event) != 0) {
        throw std::system_error{errno, std::generic_category(), "cannot make an event loop"};
    }
    handle(SIGPIPE, SIG_IGN);  // A write to a closed socket is to fail, not to end the process.
    handle(SIGXFSZ, SIG_IGN);  // The same for a file that may not grow.
}

EventLoop::~EventLoop() {
    if (on_termination_) {
        handle(SIGINT, SIG_DFL);
        handle(SIGTERM, SIG_DFL);
        wake_up_on_signal = -1;
    }
}

void EventLoop::run() {
    while (!is_stopped_) {
        poll();
        run_posted();
        run_timers();
    }
    is_stopped_ = false;
}

void EventLoop::poll() {
    Duration patience = to_run_.empty() ? 1h : 0h;
    if (!timers_.empty()) {
        patience = std::clamp<Duration>(timers_.begin()->first - read_clock(), 0s, patience);
    }
    std::array<epoll_event, 64> events{};
    const int count = ::epoll_wait(
        epoll_.number(), events.data(), events.size(),
        static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(patience).count()));
    polled_at_ = read_clock();
    has_more_input_ = count < 0 || std::cmp_equal(count, events.size());
    for (const epoll_event& event :
         std::span{events}.first(static_cast<std::size_t>(std::max(count, 0)))) {
        const std::uint64_t serial = event.data.u64 >> 32U;
        if (serial == 0) {
            const std::scoped_lock lock{mutex_};
            std::ranges::move(posted_, std::back_inserter(to_run_));
            posted_.clear();
        } else if (const Watch* watch = watches_[static_cast<std::uint32_t>(event.data.u64)];
                   watch != nullptr && watch->serial_ == serial && !is_stopped_) {
            call_copy_of(watch->on_ready_);
        }
    }
}

void EventLoop::run_posted() {
    if (on_termination_ && has_hang_up && has_hang_up.exchange(false)) {
        to_run_.push_back(on_hang_up_ ? on_hang_up_ : on_termination_);
    }
    if (on_termination_ && has_termination && has_termination.exchange(false)) {
        to_run_.push_back(on_termination_);
    }
    while (!to_run_.empty() && !is_stopped_) {
        const std::function<void()> work = std::move(to_run_.front());
        to_run_.pop_front();
        work();
    }
}

void EventLoop::run_timers() {
    const TimePoint start = read_clock();
    while (!timers_.empty() && timers_.begin()->first <= start && !is_stopped_) {
        Timer& timer = *timers_.begin()->second;
        timer.set(never);
        call_copy_of(timer.on_expiry_);
        if (read_clock() > start + time_for_timers) {
            return;
        }
    }
}

bool EventLoop::has_just_polled() const {
    return !has_more_input_ && read_clock() < polled_at_ + a_moment;
}

void EventLoop::post(std::function<void()> work) {
    std::unique_lock lock{mutex_};
    posted_.push_back(std::move(work));
    const bool is_first = posted_.size() == 1;
    lock.unlock();
    if (is_first) {
        ::eventfd_write(wake_up_.number(), 1);
    }
}

void EventLoop::on_termination(std::function<void()> handler) {
    if (!on_termination_) {
        wake_up_on_signal = wake_up_.number();
        handle(SIGINT, note_signal);
        handle(SIGTERM, note_signal);
        // Under nohup it is ignored, and has to stay so.
        if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) {
            handle(SIGHUP, note_signal);
        }
    }
    on_termination_ = std::move(handler);
}

void EventLoop::on_hang_up(std::function<void()> handler) {
    on_hang_up_ = std::move(handler);
    handle(SIGHUP, note_signal);
}

void Timer::set(TimePoint expiry) {
    if (expiry == expiry_) {
        return;
    }
    if (expiry_ != never) {
        loop_->timers_.erase(entry_);
    }
    expiry_ = expiry;
    if (expiry != never) {
        // A time in the past goes behind the timers that are due already.
        entry_ = loop_->timers_.emplace(std::max(expiry, loop_->polled_at_), this);
    }
}

Watch::Watch(EventLoop& loop, Descriptor descriptor, std::function<void()> on_ready)
    : loop_(&loop),
      descriptor_(std::move(descriptor)),
      on_ready_(std::move(on_ready)),
      serial_(++loop.watches_made_ | 0x8000'0000U),
      always_ready_(loop, [this] {
          always_ready_.set(long_ago);
          call_copy_of(on_ready_);
      }) {
    if (descriptor_) {
        int yes = 1;
        ::ioctl(descriptor_.number(), FIONBIO, &yes);
        const auto number = static_cast<std::size_t>(descriptor_.number());
        loop.watches_.resize(std::max(loop.watches_.size(), number + 1));
        loop.watches_[number] = this;
    }
    wait_for(true, false);
}

void Watch::wait_for(bool input, bool output) {
    set_events((input ? EPOLLIN : 0U) | (output ? EPOLLOUT : 0U));
}

void Watch::wait_for_input_or_events() {
    set_events(EPOLLIN | EPOLLPRI);
}

void Watch::set_events(std::uint32_t events) {
    if (events == events_) {
        return;
    }
    // A hang-up is reported whatever is asked for, so a watch that wants nothing is taken out.
    const int change = events == 0 ? EPOLL_CTL_DEL : EPOLL_CTL_MOD;
    epoll_event event{
        events, {.u64 = (std::uint64_t{serial_} << 32U) | static_cast<unsigned>(descriptor())}};
    const bool is_watched =
        ::epoll_ctl(loop_->epoll_.number(), events_ == 0 ? EPOLL_CTL_ADD : change, descriptor(),
                    &event) == 0;
    always_ready_.set(is_watched || events == 0 ? never : long_ago);
    events_ = events;
}

Descriptor Watch::release() {
    wait_for(false, false);
    if (descriptor_) {
        loop_->watches_[static_cast<std::size_t>(descriptor())] = nullptr;
    }
    return std::move(descriptor_);
}

}  // namespace d2m

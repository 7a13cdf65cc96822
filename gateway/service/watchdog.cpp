#include "gateway/service/watchdog.hpp"

#include <csignal>
#include <string_view>

#include <poll.h>
#include <unistd.h>

namespace d2m {
namespace {

constexpr std::chrono::seconds longest_standstill = 60s;
constexpr std::chrono::seconds time_between_beats = 5s;

/// A signal handler, so it cannot use the log. A blocked log may be the very cause, too.
void end_process(int /*signal*/) {
    constexpr std::string_view message =
        "error: the event loop has stood still for a minute, so the gateway ends itself\n";
    pollfd log{.fd = STDERR_FILENO, .events = POLLOUT};
    if (::poll(&log, 1, 0) > 0) {
        [[maybe_unused]] const auto written =
            ::write(STDERR_FILENO, message.data(), message.size());
    }
    ::_exit(1);
}

}  // namespace

Watchdog::Watchdog(EventLoop& loop) : timer_(loop, [this] { beat(); }) {
    static_cast<void>(std::signal(SIGALRM, end_process));
    timer_.set(long_ago);
}

void Watchdog::beat() {
    ::alarm(static_cast<unsigned>((longest_standstill + time_between_beats).count()));
    timer_.set(read_clock() + time_between_beats);
}

}  // namespace d2m

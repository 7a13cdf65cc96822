#include "support/log.hpp"

#include <array>
#include <atomic>
#include <climits>
#include <condition_variable>
#include <mutex>
#include <thread>

#include <fmt/chrono.h>
#include <poll.h>
#include <unistd.h>

#include "support/text.hpp"
#include "support/time.hpp"

namespace d2m::log {
namespace {

constexpr std::size_t most_waiting_bytes = std::size_t{1024} * 1024;

std::atomic lowest_level = Level::info;

struct Output {
    std::mutex mutex;
    std::condition_variable drained;
    bool may_block = true;
    std::string waiting;  ///< While it has anything, a thread is writing it.
    std::size_t dropped_lines = 0;
};

/// Never destroyed, since the writing thread may outlive `main`.
Output& output() {
    static auto* const instance = new Output;
    return *instance;
}

std::string line_for(Level level, std::string_view message) {
    constexpr std::array names{"trace", "debug", "info", "warning", "error"};
    constexpr std::array colours{"37", "36", "32", "33;1", "31;1"};
    static const bool is_terminal = ::isatty(STDERR_FILENO) != 0;
    std::string name = fmt::format("{:<7}", names.at(std::to_underlying(level)));
    if (is_terminal) {
        name = fmt::format("\x1B[{}m{}\x1B[m", colours.at(std::to_underlying(level)), name);
    }
    const auto now = read_wall_clock().wall.time_since_epoch();
    const auto seconds = static_cast<std::time_t>(now / 1s);
    std::tm local{};
    ::localtime_r(&seconds, &local);
    return fmt::format("{:%Y-%m-%d %H:%M:%S}.{:03} {} {}\n", local, now % 1s / 1ms, name,
                       printable(message));
}

/// Returns how many bytes are done with. A pipe that has any room takes `PIPE_BUF` bytes at once.
std::size_t write_some(std::string_view text, bool may_block) {
    pollfd target{.fd = STDERR_FILENO, .events = POLLOUT};
    if (::poll(&target, 1, may_block ? -1 : 0) <= 0) {
        return 0;
    }
    const ssize_t count =
        ::write(STDERR_FILENO, text.data(), std::min<std::size_t>(text.size(), PIPE_BUF));
    if (count >= 0) {
        return static_cast<std::size_t>(count);
    }
    return errno == EAGAIN || errno == EINTR ? 0 : text.size();
}

void write_waiting_lines() {
    Output& out = output();
    std::unique_lock lock{out.mutex};
    while (!out.waiting.empty()) {
        const std::string piece = out.waiting.substr(0, PIPE_BUF);
        lock.unlock();
        const std::size_t count = write_some(piece, true);
        lock.lock();
        out.waiting.erase(0, count);
        if (out.waiting.empty() && out.dropped_lines > 0) {
            out.waiting = line_for(
                Level::warning, fmt::format("{} line(s) were dropped, because nothing read the log",
                                            out.dropped_lines));
            out.dropped_lines = 0;
        }
    }
    out.drained.notify_all();
}

}  // namespace

void set_level(Level level) {
    lowest_level = level;
}

bool enabled(Level level) {
    return level >= lowest_level;
}

void write(Level level, std::string_view message) {
    if (!enabled(level)) {
        return;
    }
    std::string line = line_for(level, message);
    Output& out = output();
    const std::scoped_lock lock{out.mutex};
    if (out.waiting.empty()) {
        do {
            line.erase(0, write_some(line, out.may_block));
        } while (out.may_block && !line.empty());
        out.waiting = line;
        if (!line.empty()) {
            std::thread{write_waiting_lines}.detach();
        }
    } else if (out.dropped_lines == 0 && out.waiting.size() < most_waiting_bytes) {
        out.waiting += line;
    } else {
        ++out.dropped_lines;
    }
}

void never_block() {
    const std::scoped_lock lock{output().mutex};
    output().may_block = false;
}

void flush() {
    std::unique_lock lock{output().mutex};
    output().drained.wait_for(lock, 200ms, [] { return output().waiting.empty(); });
}

}  // namespace d2m::log

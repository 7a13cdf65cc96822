#include "gateway/cli/progress.hpp"

#include <cstdio>
#include <utility>

#include <unistd.h>

#include "gateway/cli/terminal.hpp"
#include "support/log.hpp"

namespace d2m {
namespace {

constexpr std::string_view erase_line = "\r\x1B[K";

std::string progress_bar(std::size_t done, std::size_t total) {
    constexpr std::size_t width = 20;
    return fmt::format("[{:-<{}}] {} %", std::string(width * done / total, '#'), width,
                       100 * done / total);
}

std::string time_left(Duration duration) {
    const auto seconds = std::chrono::ceil<std::chrono::seconds>(duration).count();
    return seconds < 120 ? fmt::format("about {} s left", seconds)
                         : fmt::format("about {} min left", (seconds + 30) / 60);
}

}  // namespace

Progress::Progress()
    : rewrites_(::isatty(STDERR_FILENO) != 0 && !log::enabled(log::Level::debug)),
      next_line_at_(read_clock() + 2s) {}

void Progress::show(const Task::Progress& progress, const std::string& suffix) {
    if (progress.total == 0) {
        return;
    }
    const std::string text =
        (progress.left ? fmt::format("{}, {}", progress.activity, time_left(*progress.left))
                       : progress_bar(progress.done, progress.total)) +
        suffix;
    if (text == shown_) {
        return;
    }
    if (rewrites_) {
        shown_ = text;
        fmt::print(stderr, "{}{}", erase_line, text);
    } else if (read_clock() >= next_line_at_) {
        shown_ = text;
        next_line_at_ = read_clock() + 5s;
        print_problem(text);
    }
}

void Progress::clear() {
    if (!shown_.empty() && rewrites_) {
        static_cast<void>(std::fwrite(erase_line.data(), 1, erase_line.size(), stderr));
    }
    shown_.clear();
}

}  // namespace d2m

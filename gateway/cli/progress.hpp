#pragma once

#include <string>

#include "support/time.hpp"

namespace d2m {

/// Progress on stderr: one line that is rewritten on a terminal, and a line now and then elsewhere.
class Progress {
public:
    Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() { clear(); }

    void show(const std::string& text);
    /// Makes way for other output.
    void clear();

private:
    bool rewrites_;
    std::string shown_;
    TimePoint next_line_at_;
};

/// "[#####---------------] 25 %"
std::string progress_bar(std::size_t done, std::size_t total);
/// "about 40 s left"
std::string time_left(Duration duration);

}  // namespace d2m

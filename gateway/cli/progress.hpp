#pragma once

#include <string>

#include "gateway/tasks/task.hpp"

namespace d2m {

/// Progress on stderr: one line that is rewritten on a terminal, and a line now and then elsewhere.
class Progress {
public:
    Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress() { clear(); }

    /// "Read 3 of 20, about 40 s left", or "[#####---------------] 25 %".
    void show(const Task::Progress& progress, const std::string& suffix = "");
    /// Makes way for other output.
    void clear();

private:
    bool rewrites_;
    std::string shown_;
    TimePoint next_line_at_;
};

}  // namespace d2m

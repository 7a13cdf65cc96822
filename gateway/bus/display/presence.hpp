#pragma once

#include <algorithm>

namespace d2m {

/// Whether a display is there, judged by which requests it answers.
struct Presence {
    static constexpr int misses_until_offline = 3;

    bool is_responding = false;
    bool is_silent = false;  ///< Its last request went unanswered, whether or not that counted.
    bool was_hung_up_on = false;
    int misses = 0;  ///< In a row.

    void answered() { *this = {.is_responding = true}; }
    void missed() {
        is_silent = true;
        misses = std::min(misses, misses_until_offline) + 1;
        is_responding = is_responding && misses < misses_until_offline;
    }
    /// Whether one more miss would make it offline.
    [[nodiscard]] bool is_on_last_chance() const {
        return is_responding && misses + 1 >= misses_until_offline;
    }
    /// Whether it can be expected to hear the next request.
    [[nodiscard]] bool is_surely_there() const { return is_responding && misses == 0; }
};

}  // namespace d2m

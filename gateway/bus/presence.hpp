#pragma once

#include <utility>

#include "support/time.hpp"

namespace d2m {

/// Whether a display is there, judged by which requests it answers.
///
/// Whenever that is in doubt, a *check* is pending: one read of the display's power, with no other
/// polls until it has been answered. For an offline display the checks are the probes.
class Presence {
public:
    static constexpr int misses_until_offline = 3;

    void answered();
    void missed(TimePoint now);
    /// A miss that does not count, because the display is starting up.
    void excused() { is_silent_ = true; }
    /// LAN ports close for many reasons, so only the second hang-up in a row counts as a miss.
    [[nodiscard]] bool hang_up_counts() { return std::exchange(was_hung_up_on_, true); }
    void check_now(TimePoint now);
    /// The display is there, but too busy even for a check.
    void check_refused(TimePoint now);
    void check_passed();
    /// The reason for its absence is gone, so it is to be tried like a new display.
    void try_afresh();

    [[nodiscard]] bool responding() const { return responding_; }
    [[nodiscard]] bool ever_tried() const { return tried_; }
    /// Unanswered requests in a row.
    [[nodiscard]] int misses() const { return misses_; }
    [[nodiscard]] TimePoint check_at() const { return check_at_; }
    /// Whether its last request went unanswered.
    [[nodiscard]] bool is_silent() const { return is_silent_; }
    /// Whether it can be expected to hear the next request.
    [[nodiscard]] bool is_surely_there() const { return responding_ && misses_ == 0; }

private:
    void back_off(TimePoint now);

    bool responding_ = false;
    bool tried_ = false;
    bool is_silent_ = false;
    bool was_hung_up_on_ = false;
    int misses_ = 0;
    Duration back_off_{};
    TimePoint check_at_ = never;
};

}  // namespace d2m

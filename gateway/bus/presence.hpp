#pragma once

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
    void check_now(TimePoint now);
    /// The display is there, but too busy even for a check.
    void check_refused(TimePoint now);
    void check_passed();
    /// The reason for its absence is gone, so it is to be tried like a new display.
    void try_afresh();

    void start_warm_up(TimePoint until) { warm_until_ = until; }
    void end_warm_up() { warm_until_ = long_ago; }

    [[nodiscard]] bool responding() const { return responding_; }
    [[nodiscard]] bool ever_tried() const { return tried_; }
    /// Unanswered requests in a row.
    [[nodiscard]] int misses() const { return misses_; }
    [[nodiscard]] TimePoint check_at() const { return check_at_; }
    [[nodiscard]] bool warming_up(TimePoint now) const { return now < warm_until_; }
    [[nodiscard]] TimePoint warm_until() const { return warm_until_; }

private:
    void back_off(TimePoint now);

    bool responding_ = false;
    bool tried_ = false;
    int misses_ = 0;
    Duration back_off_{};
    TimePoint check_at_ = never;
    TimePoint warm_until_ = long_ago;
};

}  // namespace d2m

#include "gateway/link/closing_habit.hpp"

#include <algorithm>

namespace d2m {
namespace {

/// A port that closes later than this is only dropping an idle connection, unless it has ignored a
/// request meanwhile.
constexpr Duration usual_delay = 1s;
constexpr Duration longest_delay = 5s;
constexpr Duration delay_margin = 500ms;

}  // namespace

void ClosingHabit::opened() {
    replies_ = 0;
    has_open_request_ = false;
}

void ClosingHabit::replied(TimePoint now) {
    has_open_request_ = false;
    replies_ = std::min(replies_ + 1, 2);
    if (replies_ == 1) {
        first_reply_ = now;
    } else {
        has_answered_twice_ = true;
        delay_.reset();
    }
}

void ClosingHabit::closed_by_other_end(TimePoint now) {
    const Duration delay = now - first_reply_;
    if (replies_ == 1 && delay < (has_open_request_ ? longest_delay : usual_delay)) {
        delay_ = delay;
    }
}

TimePoint ClosingHabit::ready_at(bool can_be_repeated) const {
    if (replies_ != 1) {
        return long_ago;
    }
    if (delay_) {
        return first_reply_ + *delay_ + delay_margin;
    }
    return can_be_repeated || has_answered_twice_ ? long_ago : first_reply_ + usual_delay;
}

}  // namespace d2m

#include "gateway/bus/port_state.hpp"

#include <utility>

namespace d2m {
namespace {

constexpr Duration reopen_interval = 1s;
/// The third try, which decides on `offline`, gets a new connection.
constexpr int silences_until_reconnect = 2;
/// One may be a display that dislikes the request, or a server that is still letting go of the
/// last connection.
constexpr int closings_until_failure = 2;

}  // namespace

bool PortState::opened() {
    phase_ = Phase::open;
    is_proven_ = false;
    silences_in_a_row_ = 0;
    return !fails_after_opening_ && recover();
}

bool PortState::recover() {
    fails_after_opening_ = false;
    return !std::exchange(error_, "").empty();
}

bool PortState::failed(const std::string& reason, bool after_opening, TimePoint now) {
    phase_ = Phase::closed;
    reopen_at_ = now + reopen_interval;
    fails_after_opening_ = after_opening;
    ++failures_;
    return std::exchange(error_, reason) != reason;
}

bool PortState::is_excused(Duration busy_time, TimePoint now) {
    busy_since_ = std::min(busy_since_, now);
    was_answering_ = was_answering_ && now < busy_since_ + busy_time && !is_locked_out(now);
    if (was_answering_) {
        phase_ = Phase::closed;
        reopen_at_ = now + reopen_interval;
    }
    return was_answering_;
}

bool PortState::closed_by_other_end() {
    phase_ = Phase::closed;
    unproven_closings_ = is_proven_ ? 0 : std::min(unproven_closings_ + 1, closings_until_failure);
    return unproven_closings_ == closings_until_failure;
}

bool PortState::exchange_ended(const Outcome& outcome) {
    if (!std::exchange(is_quiet_, true)) {
        silences_in_a_row_ = 0;
    } else if (outcome.kind == Outcome::Kind::silence && is_network_ &&
               ++silences_in_a_row_ >= silences_until_reconnect) {
        phase_ = Phase::closed;
    }
    if (outcome.kind == Outcome::Kind::hang_up || outcome.kind == Outcome::Kind::sent) {
        return false;
    }
    was_answering_ = outcome.kind != Outcome::Kind::silence;
    busy_since_ = never;
    is_proven_ = true;
    unproven_closings_ = 0;
    return recover();
}

}  // namespace d2m

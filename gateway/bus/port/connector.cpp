#include "gateway/bus/port/connector.hpp"

#include <cassert>

namespace d2m {
namespace {

constexpr Duration reopen_interval = 1s;
/// Displays lock an account after a few wrong passwords in a row.
constexpr Duration wait_after_refused_login = 5min;
/// Only the display's menu can change that, since a new password makes a new port.
constexpr Duration wait_without_password = 30s;
/// The third try, which decides on `offline`, gets a new connection.
constexpr int silences_until_reconnect = 2;
/// One may be a display that dislikes the request, or a server that is still letting go of the
/// last connection.
constexpr int closings_until_failure = 2;

}  // namespace

void Connector::start_opening() {
    assert(phase_ == Phase::closed);
    phase_ = Phase::opening;
    was_unplugged_ = false;
}

bool Connector::opened() {
    phase_ = Phase::open;
    has_opened_ = true;
    is_proven_ = false;
    silences_in_a_row_ = 0;
    return !fails_after_opening_ && recover();
}

bool Connector::recover() {
    fails_after_opening_ = false;
    const bool had_error = !error_.empty();
    error_.clear();
    return had_error;
}

bool Connector::login_ended(const Setback& setback, TimePoint now) {
    phase_ = Phase::closed;
    if (setback.kind == Setback::Kind::unconfigured) {
        locked_out_until_ = now + wait_without_password;
    } else if (setback.kind == Setback::Kind::refused) {
        locked_out_until_ = now + wait_after_refused_login;
    } else if (setback.kind == Setback::Kind::barred) {
        locked_out_until_ = never;
    }
    return setback.kind != Setback::Kind::try_again;
}

bool Connector::failed(const std::string& reason, bool after_opening, Duration busy_time,
                       TimePoint now) {
    phase_ = Phase::closed;
    reopen_at_ = now + reopen_interval;
    busy_since_ = std::min(busy_since_, now);
    if (was_answering_ && now < busy_since_ + busy_time && !is_locked_out(now)) {
        return false;
    }
    was_answering_ = false;
    fails_after_opening_ = after_opening;
    error_ = reason;
    ++failures_;
    return true;
}

bool Connector::closed_by_other_end() {
    phase_ = Phase::closed;
    // Displays drop idle connections all the time, but a serial port that closes was unplugged.
    was_unplugged_ = !is_network_;
    unproven_closings_ = is_proven_ ? 0 : std::min(unproven_closings_ + 1, closings_until_failure);
    return unproven_closings_ == closings_until_failure;
}

bool Connector::exchange_ended(const Outcome& outcome) {
    if (!is_quiet_) {
        silences_in_a_row_ = 0;
    } else if (outcome.kind == Outcome::Kind::silence && is_network_ &&
               ++silences_in_a_row_ >= silences_until_reconnect) {
        phase_ = Phase::closed;
    }
    is_quiet_ = true;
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

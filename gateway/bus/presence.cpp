#include "gateway/bus/presence.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr Duration first_back_off = 2s;
constexpr Duration last_back_off = 30s;

}  // namespace

void Presence::answered() {
    if (!responding_) {
        check_passed();
    }
    responding_ = true;
    tried_ = true;
    is_silent_ = false;
    was_hung_up_on_ = false;
    misses_ = 0;
}

void Presence::missed(TimePoint now) {
    is_silent_ = true;
    tried_ = true;
    misses_ = std::min(misses_, misses_until_offline) + 1;
    responding_ = responding_ && misses_ < misses_until_offline;
    if (responding_) {
        check_now(now);
    } else if (check_at_ == never || check_at_ <= now) {
        back_off(now);
    }
}

void Presence::check_now(TimePoint now) {
    check_at_ = std::min(check_at_, now);
}

void Presence::check_refused(TimePoint now) {
    back_off(now);
}

void Presence::check_passed() {
    check_at_ = never;
    back_off_ = 0s;
}

void Presence::try_afresh() {
    check_passed();
    tried_ = false;
}

void Presence::back_off(TimePoint now) {
    back_off_ = std::clamp(2 * back_off_, first_back_off, last_back_off);
    check_at_ = now + back_off_;
}

}  // namespace d2m

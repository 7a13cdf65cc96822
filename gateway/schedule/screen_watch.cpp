#include "gateway/schedule/screen_watch.hpp"

namespace d2m {

void ScreenWatch::follow_power(const Display& display, Duration allowance, TimePoint now) {
    using enum PowerState::State;
    const PowerState::State before = power_;
    power_ = display.power().state();
    if (power_ == before) {
        return;
    }
    const bool is_told = power_ == waking || power_ == switching_on;
    const bool has_started = was_seen_off_ && power_ >= booting && power_ <= on;
    // Wake-on-LAN for a display that has vanished is no reason to take that problem back.
    const bool may_start =
        is_told && !has_had_its_chance_ && !is_excused(now) &&
        (status_ == ScreenStatus::resting || (was_seen_off_ && display.responding()));
    // One that keeps starting and going off again must not be excused for ever.
    if ((has_started && !has_started_) || may_start) {
        excused_until_ = std::max(excused_until_, now + allowance);
        has_started_ = has_started;
    }
    if (!is_told && power_ != unknown) {
        was_seen_off_ = display.power().is_off();
    }
}

void ScreenWatch::note(Cause cause) {
    std::erase_if(causes_, [&](const Cause& each) { return each.attribute == cause.attribute; });
    causes_.push_back(std::move(cause));
}

const ScreenWatch::Cause* ScreenWatch::cause_of(std::optional<AttributeId> attribute) const {
    const auto found = std::ranges::find(causes_, attribute, &Cause::attribute);
    return found != causes_.end() ? &*found : nullptr;
}

bool ScreenWatch::take(const Assessment& assessment, const Facts& facts, TimePoint now) {
    using enum ScreenStatus;
    const bool is_arriving = facts.contact == Facts::Contact::not_known_yet &&
                             (status_ == offline || status_ == resting);
    const bool is_only_promised = facts.contact == Facts::Contact::online && !facts.is_certain &&
                                  !has_new_plan_ && is_problem(status_) && status_ != offline &&
                                  !is_problem(assessment.status);
    has_new_plan_ = false;
    if ((is_arriving || is_only_promised) && assessment.status != changing) {
        return false;
    }
    if (assessment.status != changing) {
        has_had_its_chance_ =
            is_problem(assessment.status) && (has_had_its_chance_ || status_ == changing);
        excused_until_ = long_ago;
        has_started_ = false;
    }
    if (assessment.status != status_ || since_ == never) {
        since_ = now;
    }
    status_ = assessment.status;
    return true;
}

}  // namespace d2m

#include "gateway/schedule/hold.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr int exact_repeats = 3;
constexpr Duration most_stored_ahead = 4min;
/// So that the wall clock decides, as long as it is right.
constexpr Duration margin = 2s;

}  // namespace

Hold::Hold(const HoldRequest& request, const WallClock& clock, TimePoint now)
    : terms_{request.preset, clock.time_at(now), request.until, request.by},
      deadline_(request.length ? now + *request.length + margin : never),
      length_(request.length),
      stored_until_(request.until) {}

Hold::Hold(StoredHold stored, WallTime last_alive, TimePoint now)
    : terms_(std::move(stored)),
      deadline_(terms_.until > last_alive ? now + (terms_.until - last_alive) + margin : long_ago),
      stored_until_(terms_.until) {}

bool Hold::replace(const HoldRequest& request, const WallClock& clock, TimePoint now) {
    const Hold before = *this;
    *this = Hold{request, clock, now};
    if (terms_.preset != before.terms_.preset) {
        return true;
    }
    terms_.from = before.terms_.from;
    if (!length_ || length_ != before.length_ || terms_.until < before.terms_.until) {
        return to_store(false) != before.to_store(false);
    }
    repeats_ = std::min(before.repeats_, exact_repeats) + 1;
    if (repeats_ <= exact_repeats) {
        return true;
    }
    const bool is_covered = terms_.until <= before.stored_until_;
    stored_until_ = is_covered ? before.stored_until_
                               : terms_.until + std::chrono::floor<std::chrono::seconds>(
                                                    std::min(*length_, most_stored_ahead));
    return !is_covered;
}

Interlude Hold::interlude(const WallClock& clock) const {
    return {terms_.preset, terms_.from,
            deadline_ == never ? terms_.until : std::min(terms_.until, clock.time_at(deadline_))};
}

StoredHold Hold::to_store(bool is_last) const {
    return {terms_.preset, terms_.from, is_last ? terms_.until : stored_until_, terms_.by};
}

}  // namespace d2m

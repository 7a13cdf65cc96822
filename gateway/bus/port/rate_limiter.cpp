#include "gateway/bus/port/rate_limiter.hpp"

#include <algorithm>

namespace d2m {
namespace {

/// The end of a reply is observed, and only ever late. This makes "at least" into "more than".
constexpr Duration margin_when_observed = 2ms;
/// The end of a request is calculated, and a USB adapter or a network may hold its bytes back.
constexpr Duration margin_when_calculated = 15ms;

}  // namespace

void RateLimiter::port_opened(TimePoint now) {
    if (gaps_.poll_to_poll > 0s) {
        not_before_ = std::max(not_before_, now + gaps_.poll_to_poll + margin_when_calculated);
    }
    last_end_ = std::max(last_end_, now);
}

void RateLimiter::exchange_ended(bool was_poll, Ending ending, TimePoint end,
                                 Duration reply_timeout) {
    last_was_poll_ = was_poll;
    margin_ = ending == Ending::reply ? margin_when_observed : margin_when_calculated;
    end_at(end);
    strays_count_until_ = end + std::max(reply_timeout, gaps_.poll_to_poll);
    if (ending == Ending::timeout) {
        not_before_ = end + reply_timeout;
    }
}

void RateLimiter::heard_stray_bytes(TimePoint now) {
    if (now > last_end_ && now <= strays_count_until_) {
        end_at(now);
    }
}

void RateLimiter::end_at(TimePoint end) {
    last_end_ = end;
    if (last_was_poll_) {
        last_poll_end_ = end;
    }
}

TimePoint RateLimiter::earliest(bool is_poll) const {
    const auto after = [&](TimePoint end, Duration gap) {
        return gap > 0s ? end + gap + margin_ : end;
    };
    return std::max({not_before_, after(last_end_, gaps_.any),
                     is_poll ? after(last_poll_end_, gaps_.poll_to_poll) : long_ago});
}

}  // namespace d2m

#include "gateway/mqtt/keep_alive.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace d2m {
namespace {

/// A request that has waited this long gets a ping sent after it, and then as long again.
constexpr Duration patience = 4s;

}  // namespace

void KeepAlive::answered(RequestId id) {
    const auto found = std::ranges::find(unanswered_, id, &std::pair<RequestId, TimePoint>::first);
    if (found != unanswered_.end()) {
        unanswered_.erase(found);
    }
}

std::vector<RequestId> KeepAlive::ping_answered(TimePoint now) {
    if (pinged_ && oldest_request() <= *pinged_ && oldest_request() > overtaken_.first) {
        overtaken_ = {*pinged_, now};
    }
    pinged_.reset();
    return std::exchange(before_this_ping_, {});
}

bool KeepAlive::take_ping(TimePoint now) {
    if (now < ping_due()) {
        return false;
    }
    pinged_ = now;
    last_sent_ = now;
    before_this_ping_ = std::exchange(before_next_ping_, {});
    return true;
}

TimePoint KeepAlive::ping_due() const {
    if (pinged_) {
        return never;
    }
    if (!before_next_ping_.empty()) {
        return long_ago;
    }
    const bool is_waiting = !unanswered_.empty() && oldest_request() > overtaken_.first;
    return std::min(std::min(last_heard_, last_sent_) + (keepalive_ * 3 / 4),
                    is_waiting ? oldest_request() + patience : never);
}

TimePoint KeepAlive::oldest_request() const {
    return unanswered_.empty() ? never : unanswered_.front().second;
}

/// If this process was held up and pinged late, the broker still gets time to answer.
TimePoint KeepAlive::silent_at() const {
    return pinged_ ? std::max(last_heard_ + (keepalive_ * 3 / 2), *pinged_ + (keepalive_ / 2))
                   : never;
}

/// A broker whose queue for us overflows drops answers and carries on. If a later ping has been
/// answered, the request was not just slow to get there.
TimePoint KeepAlive::stuck_at() const {
    return std::min(oldest_request() <= overtaken_.first ? overtaken_.second + patience : never,
                    pinged_ ? *pinged_ + std::max<Duration>(30s, keepalive_ * 3 / 2) : never);
}

std::optional<std::string> KeepAlive::failure(TimePoint now) const {
    if (now >= silent_at()) {
        return fmt::format("the broker has been silent for {}, which is one and a half keepalives",
                           format_duration(keepalive_ * 3 / 2));
    }
    if (now >= stuck_at()) {
        return "the broker has left a request unanswered; its queue for this client may have "
               "overflowed";
    }
    return std::nullopt;
}

TimePoint KeepAlive::wake_at() const {
    return std::min({ping_due(), silent_at(), stuck_at()});
}

}  // namespace d2m

#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "gateway/mqtt/message.hpp"
#include "support/time.hpp"

namespace d2m {

/// Decides when to ping the broker, and when to give up on a connection. It does no I/O.
///
/// A message at QoS 0 has no acknowledgement. But a broker handles packets in order, so the answer
/// to a ping confirms all that were sent before it.
class KeepAlive {
public:
    KeepAlive(Duration keepalive, TimePoint now)
        : keepalive_(keepalive), last_heard_(now), last_sent_(now) {}

    void heard(TimePoint now) { last_heard_ = now; }
    void sent(TimePoint now) { last_sent_ = now; }
    void asked(RequestId id, TimePoint now) { unanswered_.emplace_back(id, now); }
    void answered(RequestId id);
    /// This request has gone out at QoS 0.
    void confirm_by_ping(RequestId id) { before_next_ping_.push_back(id); }
    /// Returns the requests that the answer confirms.
    std::vector<RequestId> ping_answered(TimePoint now);

    /// Whether to send a ping now.
    bool take_ping(TimePoint now);
    /// Why the connection is dead, if it is.
    [[nodiscard]] std::optional<std::string> failure(TimePoint now) const;
    [[nodiscard]] TimePoint wake_at() const;
    [[nodiscard]] std::size_t unanswered() const { return unanswered_.size(); }

private:
    [[nodiscard]] TimePoint ping_due() const;
    [[nodiscard]] TimePoint silent_at() const;
    [[nodiscard]] TimePoint stuck_at() const;
    [[nodiscard]] TimePoint oldest_request() const;

    Duration keepalive_;
    TimePoint last_heard_;
    TimePoint last_sent_;
    std::optional<TimePoint> pinged_;
    /// When a ping was sent and when it was answered, while an earlier request was not.
    std::pair<TimePoint, TimePoint> overtaken_{long_ago, long_ago};
    std::deque<std::pair<RequestId, TimePoint>> unanswered_;
    std::vector<RequestId> before_this_ping_;
    std::vector<RequestId> before_next_ping_;
};

}  // namespace d2m

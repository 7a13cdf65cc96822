#pragma once

#include <optional>

#include "support/time.hpp"

namespace d2m {

/// Learns whether a LAN port closes each connection after one reply. Such a port ignores what is
/// sent to it in the meantime, so the next request has to wait for a new connection.
class ClosingHabit {
public:
    void opened();
    void sent() { has_open_request_ = true; }
    void replied(TimePoint now);
    void closed_by_other_end(TimePoint now);

    [[nodiscard]] bool closes_after_reply() const { return delay_.has_value(); }
    /// When to stop waiting for the port to close. A request that cannot be repeated also waits
    /// while the habit is still unknown.
    [[nodiscard]] TimePoint ready_at(bool can_be_repeated) const;

private:
    std::optional<Duration> delay_;  ///< From a reply to the closing.
    bool has_answered_twice_ = false;

    // About the present connection:
    int replies_ = 0;
    TimePoint first_reply_ = long_ago;
    bool has_open_request_ = false;
};

}  // namespace d2m

#pragma once

#include "gateway/settings/settings.hpp"

namespace d2m {

/// Knows the first moment at which a port may carry its next request. A gap runs from the end of
/// one exchange to the first byte of the next, and every read counts as a poll.
class RateLimiter {
public:
    enum class Ending : std::uint8_t {
        reply,     ///< At its last byte.
        no_reply,  ///< At the request's last byte, or when the port closed.
        timeout,
    };

    void set_gaps(Gaps gaps) { gaps_ = gaps; }
    [[nodiscard]] const Gaps& gaps() const { return gaps_; }
    /// Another process may just have used the port, so the longest gap starts now.
    void port_opened(TimePoint now);
    void exchange_ended(bool was_poll, Ending ending, TimePoint end, Duration reply_timeout);
    /// Bytes that answer nothing may be a late or doubled reply, which the gap has to follow.
    void heard_stray_bytes(TimePoint now);

    [[nodiscard]] TimePoint earliest(bool is_poll) const;
    /// When the line last fell silent.
    [[nodiscard]] TimePoint last_end() const { return last_end_; }

private:
    void end_at(TimePoint end);

    Gaps gaps_;
    bool last_was_poll_ = false;
    Duration margin_{};
    TimePoint last_end_ = long_ago;
    TimePoint last_poll_end_ = long_ago;
    TimePoint not_before_ = long_ago;
    TimePoint strays_count_until_ = long_ago;  ///< So that endless garbage cannot stop the port.
};

}  // namespace d2m

#pragma once

#include <optional>
#include <span>
#include <string>

#include "adapters/simulation/simulated_display.hpp"

namespace d2m {

/// Holds the requests on a line against its displays' timing. It shares no code with the gateway's
/// rate limiter, so that it can catch that out.
class GapChecker {
public:
    /// `slack` is allowed only where a gap counts from the arrival of a request, which a busy
    /// machine makes the simulator notice late.
    GapChecker(std::span<const SimulatedDisplay> displays, const LineFormat& format,
               Duration slack);

    /// In words, the rule that a request starting now breaks.
    [[nodiscard]] std::optional<std::string> check(bool is_read, TimePoint first_byte) const;

    /// The reply's last byte has gone out, or with `never`, has yet to.
    void replied(bool to_read, TimePoint last_byte);
    void unanswered(bool is_read, bool reply_was_due, TimePoint last_byte);
    [[nodiscard]] bool awaits_reply(TimePoint now) const { return last_end_ > now; }

private:
    Duration gap_{};
    Duration poll_gap_{};
    Duration reply_timeout_ = Duration::max();
    Duration slack_;

    TimePoint last_end_ = long_ago;
    Duration last_slack_{};
    bool last_was_read_ = false;
    const char* last_event_ = "";
};

}  // namespace d2m

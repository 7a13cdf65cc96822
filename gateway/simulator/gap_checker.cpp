#include "gateway/simulator/gap_checker.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/protocol.hpp"

namespace d2m {

GapChecker::GapChecker(std::span<const SimulatedDisplay> displays, const LineFormat& format,
                       Duration slack)
    : slack_(slack) {
    for (const SimulatedDisplay& display : displays) {
        const Timing& timing = display.model().timing;
        // Modbus RTU ends a frame by 3.5 characters of silence.
        const Duration silence =
            display.model().protocol->is_modbus ? format.wire_time(35) / 10 : 0s;
        gap_ = std::max({gap_, timing.gap, silence});
        poll_gap_ = std::max({poll_gap_, timing.poll_gap, silence});
        reply_timeout_ =
            std::min({reply_timeout_, timing.reply_timeout,
                      display.model().signature.reply_timeout.value_or(timing.reply_timeout)});
    }
}

std::optional<std::string> GapChecker::check(bool is_read, TimePoint first_byte) const {
    const char* const what = is_read ? "read" : "write";
    if (last_end_ == never) {
        return fmt::format("a {} came before the reply to the last request had ended", what);
    }
    const Duration needed = is_read && last_was_read_ ? poll_gap_ : gap_;
    const Duration waited = first_byte - last_end_;
    if (waited + last_slack_ >= needed) {
        return std::nullopt;
    }
    return fmt::format("a {} came {:.1f} ms after {} a {}, and {} is the least", what,
                       ratio(waited, 1ms), last_event_, last_was_read_ ? "read" : "write",
                       format_duration(needed));
}

void GapChecker::replied(bool to_read, TimePoint last_byte) {
    last_end_ = last_byte;
    last_slack_ = 0s;
    last_was_read_ = to_read;
    last_event_ = "the reply to";
}

void GapChecker::unanswered(bool is_read, bool reply_was_due, TimePoint last_byte) {
    last_end_ = reply_was_due ? last_byte + reply_timeout_ : last_byte;
    last_slack_ = slack_;
    last_was_read_ = is_read;
    last_event_ = reply_was_due ? "the timeout of" : "the end of";
}

}  // namespace d2m

#pragma once

#include "adapters/adapter.hpp"
#include "gateway/bus/display/power_state.hpp"

/// Whether a request that has failed is tried again. These functions change nothing.
namespace d2m {

struct FailedRead {
    std::optional<Refusal::Kind> refusal;  ///< Nothing if there was no answer.
    bool was_hang_up = false;
    bool is_lead = false;           ///< It is the read that shows whether the display is there.
    bool is_being_written = false;  ///< The display may still be taking a new value for it.
    bool would_lose_value = false;  ///< A value is published, which giving up would clear.
    bool is_last_try = false;
};

struct ReadRetry {
    enum class When : std::uint8_t { not_again, behind_others, at_once, in_a_moment, after_write };

    When when = When::not_again;
    bool uses_up_try = false;
    bool checks_power_first = false;

    bool operator==(const ReadRetry&) const = default;
};

ReadRetry decide(const FailedRead& read, PowerState::Phase phase);

struct FailedWrite {
    std::optional<Refusal::Kind> refusal;
    bool is_obsolete = false;     ///< A newer value is waiting, or the queue has closed.
    bool is_sent_action = false;  ///< The display may have acted, and must not act twice.
    bool is_last_try = false;
};

enum class WriteRetry : std::uint8_t { not_again, as_next_try, without_counting };

/// `is_starting` if the display is warming up, or is about to be switched on.
WriteRetry decide(const FailedWrite& write, bool is_starting);

}  // namespace d2m

#include "gateway/bus/retry.hpp"

namespace d2m {

ReadRetry decide(const FailedRead& read, PowerState::Phase phase) {
    using enum ReadRetry::When;
    const bool is_refused = read.refusal.has_value();
    const bool is_excused =
        is_refused ? phase == PowerState::Phase::starting && read.refusal != Refusal::Kind::lasting
                   : phase != PowerState::Phase::steady || read.is_lead;
    if (is_excused) {
        return {behind_others};
    }
    if (is_refused && read.is_being_written) {
        return {after_write};
    }
    const bool is_final = is_refused && read.refusal != Refusal::Kind::try_again;
    if (read.is_last_try || (is_final && !read.would_lose_value)) {
        return {};
    }
    if (!read.would_lose_value) {
        return {.when = behind_others, .uses_up_try = true, .checks_power_first = read.was_hang_up};
    }
    // The published value may be wrong by now, so the read keeps its turn. The usual reason for the
    // failure is that somebody has switched the display off.
    return {.when = is_refused ? in_a_moment : at_once,
            .uses_up_try = true,
            .checks_power_first = true};
}

WriteRetry decide(const FailedWrite& write, bool is_starting) {
    if (write.is_obsolete || write.is_sent_action || write.refusal == Refusal::Kind::lasting) {
        return WriteRetry::not_again;
    }
    if (is_starting) {
        return WriteRetry::without_counting;
    }
    return write.refusal == Refusal::Kind::not_now || write.is_last_try ? WriteRetry::not_again
                                                                        : WriteRetry::as_next_try;
}

}  // namespace d2m

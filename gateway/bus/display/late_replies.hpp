#pragma once

#include <vector>

#include "adapters/adapter.hpp"

namespace d2m {

/// How long the double of a reply takes to pass.
inline constexpr Duration wait_for_double = 60ms;
/// The same for the few text displays that take their time over it.
inline constexpr Duration wait_for_late_copy = 1s;

/// Remembers which replies one display still owes. Any request that would accept such a reply has
/// to wait until it can no longer be expected. Only a retry may go at once.
class LateReplies {
public:
    /// The reply is expected for a while from now, and at least until `expected_until`.
    void unanswered(const Request& request, TimePoint started, TimePoint expected_until,
                    TimePoint now);
    /// Only another write could take the acknowledgement, if it does come.
    void may_be_acknowledged(const Request& write, TimePoint started, TimePoint until);
    void answered(const Request& request, TimePoint started, TimePoint now);
    /// The reply was an acknowledgement or a refusal.
    void gave_status(const Request& request, TimePoint now);
    /// For some minutes, requests wait until the copy of a status can no longer pass for their
    /// reply.
    void expect_copies(TimePoint now) { last_copy_ = now; }
    [[nodiscard]] bool has_seen_copies(TimePoint now) const;
    /// Until its first reply has had time to come again, nobody knows whether a display does that.
    [[nodiscard]] bool expects_copies(TimePoint now) const {
        return has_seen_copies(now) || !first_answered_ ||
               now < *first_answered_ + wait_for_late_copy;
    }
    [[nodiscard]] TimePoint safe_from(const Request& request) const;
    /// When no reply is expected any more.
    [[nodiscard]] TimePoint last_expected() const;
    /// Whether a reply to an earlier sending of this request may still come.
    [[nodiscard]] bool is_owed(const Request& request, TimePoint now) const;

    /// For a reply that has just come: whether it may be that to another request, which a display
    /// has answered long after its timeout. That is true once, since displays answer in order.
    bool may_be_anothers(const Request& request, TimePoint now);

private:
    struct Owed {
        std::size_t reply_class = 0;
        Bytes frame;
        TimePoint started;
        TimePoint until;
        /// A retry has been answered, so this reply would be out of date.
        bool is_retried = false;
        bool concerns_reads = true;

        [[nodiscard]] bool would_answer(const Request& request) const {
            return reply_class == request.reply_class && request.answer != Answer::none &&
                   (concerns_reads || !request.is_read);
        }
    };
    std::vector<Owed> owed_;
    std::vector<Owed> long_owed_;
    std::size_t last_class_ = 0;
    TimePoint last_answered_ = long_ago;
    std::optional<TimePoint> first_answered_;
    TimePoint last_copy_ = long_ago;
};

}  // namespace d2m

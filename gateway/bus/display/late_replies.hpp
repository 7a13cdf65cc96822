#pragma once

#include <vector>

#include "adapters/adapter.hpp"

namespace d2m {

/// How long the double of a reply takes to pass.
inline constexpr Duration wait_for_double = 60ms;

/// Remembers which replies one display still owes. Any request that would accept such a reply has
/// to wait until it can no longer be expected. Only a retry may go at once.
class LateReplies {
public:
    /// The reply is expected for a while from now, and at least until `expected_until`.
    void unanswered(const Request& request, TimePoint started, TimePoint expected_until,
                    TimePoint now);
    void answered(const Request& request, TimePoint started, TimePoint now);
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
    };
    std::vector<Owed> owed_;
    std::vector<Owed> long_owed_;
    std::size_t last_class_ = 0;
    TimePoint last_answered_ = long_ago;
};

}  // namespace d2m

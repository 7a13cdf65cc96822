#pragma once

#include <vector>

#include "adapters/adapter.hpp"

namespace d2m {

/// How long the double of a reply takes to pass.
inline constexpr Duration wait_for_double = 60ms;

/// Remembers which replies one display still owes. Where a reply does not say what it answers, a
/// different request that would accept it has to wait until it can no longer be expected.
class LateReplies {
public:
    /// The reply is expected for a while from now, and at least until `expected_until`.
    void unanswered(const Request& request, TimePoint started, TimePoint expected_until,
                    TimePoint now);
    void answered(const Request& request, TimePoint started, TimePoint now);
    [[nodiscard]] TimePoint safe_from(const Request& request) const;

    /// For a reply that has just come: whether it may be that to another request, which a display
    /// has answered long after its timeout. That is true once, since displays answer in order.
    bool may_be_anothers(const Request& request, TimePoint now);

private:
    struct Owed {
        std::size_t reply_class = 0;
        Bytes frame;
        TimePoint started;
        TimePoint until;
    };
    std::vector<Owed> owed_;
    std::vector<Owed> long_owed_;
    std::size_t last_class_ = 0;
    TimePoint last_answered_ = long_ago;
};

}  // namespace d2m

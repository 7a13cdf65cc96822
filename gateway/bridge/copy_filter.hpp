#pragma once

#include <set>

#include "gateway/mqtt/message.hpp"
#include "support/time.hpp"

namespace d2m {

/// Some brokers deliver a message once for each subscription that matches it. While two do, this
/// drops each command's second copy, since a doubled TOGGLE would undo itself.
class CopyFilter {
public:
    /// `is_doubled` says whether two subscriptions match it just now. A copy may come a little
    /// later than that.
    bool is_copy(const Message& message, bool is_doubled, TimePoint now);

private:
    std::set<std::size_t> awaited_;  ///< The hash of each message whose copy has yet to come.
    TimePoint last_doubled_ = long_ago;
};

}  // namespace d2m

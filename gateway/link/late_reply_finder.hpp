#pragma once

#include <optional>
#include <vector>

#include "adapters/adapter.hpp"

namespace d2m {

/// Goes on listening for the replies to requests that have timed out, to tell a slow display from a
/// dead one. What it finds is only evidence, and never becomes a value.
class LateReplyFinder {
public:
    struct Found {
        Address address = 0;
        Duration delay{};
    };

    /// `heard` came before the timeout, and may be the start of the reply.
    void timed_out(const Adapter& adapter, const Request& request, TimePoint sent, ByteView heard);
    /// A reply is credited to the oldest request that it fits.
    std::optional<Found> feed(ByteView bytes, TimePoint now);
    /// The reply that `feed` has just found was also in time for this newer request. If it was
    /// really the older one's, the newer one's is still to come.
    void move_to(const Adapter& adapter, const Request& request, TimePoint sent);

private:
    struct Open {
        const Adapter* adapter = nullptr;
        Request request;
        TimePoint sent;
        TimePoint until;
        FrameStream stream;
    };

    std::vector<Open> open_;
    std::optional<TimePoint> found_until_;  ///< Of the request that the last `feed` closed.
};

}  // namespace d2m

#pragma once

#include "gateway/calendar/calendar.hpp"
#include "gateway/journal/stored.hpp"

namespace d2m {

struct HoldRequest {
    std::string preset;
    WallTime until;
    std::optional<Duration> length;  ///< If it was given with `for`.
    std::string by;
};

/// A preset that is a schedule's plan for a while.
class Hold {
public:
    Hold(const HoldRequest& request, const WallClock& clock, TimePoint now);
    /// A clock that is behind cannot make it last longer than it had left at `last_alive`.
    Hold(StoredHold stored, WallTime last_alive, TimePoint now);

    /// Replaces it. Returns false if what is on the disk still covers it.
    ///
    /// A motion sensor repeats the same hold all day. After a few repeats, the end is stored some
    /// minutes ahead, so that only one repeat in those minutes needs the disk.
    bool replace(const HoldRequest& request, const WallClock& clock, TimePoint now);

    [[nodiscard]] const StoredHold& terms() const { return terms_; }
    [[nodiscard]] Interlude interlude(const WallClock& clock) const;
    /// At the end of a run there are no more repeats to allow for.
    [[nodiscard]] StoredHold to_store(bool is_last) const;

private:
    StoredHold terms_;
    TimePoint deadline_;  ///< For a clock that is behind, or is set back.
    std::optional<Duration> length_;
    WallTime stored_until_;
    int repeats_ = 0;
};

}  // namespace d2m

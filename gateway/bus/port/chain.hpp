#pragma once

#include <list>

#include "adapters/listener.hpp"
#include "gateway/bus/display/display.hpp"

namespace d2m {

/// The displays on one port, as they come and go. A display never moves in memory.
///
/// Example: a reload gives address 1 another model. The old display stays until it has sent its
/// last save and can get no late reply. The new one is held until then.
class Chain {
public:
    /// The events must outlive it.
    Chain(bool polls, Events& events) : polls_(polls), events_(&events) {}

    /// Adds a display, or updates the one that has this key and is not leaving.
    Display& put(DisplaySettings settings, TimePoint now);
    void remove(DisplayId id, TimePoint now);
    /// Takes out the displays that have finished leaving, and returns them. `at` finds them until
    /// the next call, since there may still be events about them.
    const std::list<Display>& release_leavers(TimePoint now);

    [[nodiscard]] const Display& at(DisplayId id) const;
    Display& at(DisplayId id) { return const_cast<Display&>(std::as_const(*this).at(id)); }
    /// By its place among the participants.
    Display& sender_of(const Notification& notification);
    /// Each display's part in a broadcast; nothing, unless all are waiting for this very write.
    [[nodiscard]] std::vector<Job> shares_of(const Job& job) const;
    [[nodiscard]] std::vector<Participant> participants() const;
    [[nodiscard]] Gaps gaps(const LineFormat& line) const;

    std::list<Display> displays;

private:
    void hold_successors();

    bool polls_;
    Events* events_;
    std::uint32_t added_ = 0;
    std::list<Display> released_;
};

}  // namespace d2m

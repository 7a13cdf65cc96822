#pragma once

#include "gateway/journal/flood_limit.hpp"
#include "gateway/journal/journal.hpp"
#include "gateway/schedule/screens.hpp"

namespace d2m {

/// Puts what happens into the journal, in the words of `bridge/event`.
class EventLog {
public:
    /// The journal and the schedules, which give the time, must outlive it.
    EventLog(Journal& journal, const Schedules& schedules, const StoredState& stored,
             TimePoint now);

    /// A Raspberry Pi boots with a clock that is behind. Until that is stepped, and for at most an
    /// hour, the time counts on from when the gateway last ran, so that events stay in order.
    [[nodiscard]] WallTime time_at(TimePoint now) const;
    /// `from` is the time that an event would have had without the step.
    void clock_was_stepped(WallTime from, TimePoint now);

    void started(std::string_view version, TimePoint now);
    void stopped(TimePoint now);
    void changed(const DisplaySettings& display, const Changed& change, TimePoint now);
    void screen_changed(const std::string& display, const ScreenReport& report,
                        std::optional<bool> is_on, TimePoint now);
    void hold_changed(const std::string& schedule, std::string_view by, TimePoint now);
    void pause_changed(const std::string& schedule, std::string_view by, TimePoint now);
    /// False if the change is none.
    bool reconfigured(const ChangeSet& changes, std::string_view by, TimePoint now);
    /// The disk has failed for so long that memory could not hold this many events for it.
    void lost(std::size_t count, TimePoint now);

    void advance(TimePoint now) { add_delayed(now, now); }
    [[nodiscard]] TimePoint wake_at() const { return flood_limit_.wake_at(); }

private:
    void add(std::string_view members, TimePoint now);
    bool add_within_limit(const FloodLimit::Subject& subject, const std::string& members,
                          TimePoint now);
    void add_delayed(TimePoint due_by, TimePoint now);

    Journal* journal_;
    const Schedules* schedules_;
    std::optional<WallTime> last_alive_;
    TimePoint started_;
    TimePoint doubts_clock_until_;
    FloodLimit flood_limit_;
};

}  // namespace d2m

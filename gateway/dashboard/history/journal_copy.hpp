#pragma once

#include "gateway/dashboard/history/details.hpp"
#include "gateway/dashboard/history/event.hpp"
#include "gateway/dashboard/history/timeline.hpp"

namespace d2m::dashboard {

/// The history's copy of one gateway's journal. Events may come in any order and any number of
/// times. It stores each once, and keeps track of those that are missing.
class JournalCopy {
public:
    /// The database and the details must outlive it.
    JournalCopy(Database& database, Details& details, RowId gateway);

    /// For an event that is news.
    void take_event(const JournalEvent& event, WallTime now);
    /// The gateway has published the events up to this one.
    void take_position(const std::string& journal, std::int64_t seq);
    /// `asked_at` is what `last_seq` was when the gateway was asked. Returns false if the reply is
    /// of no use, because it is from another journal than the request had in mind.
    bool take_replay(const Replay& replay, std::int64_t asked_at, WallTime now);
    /// Nothing else had happened by this time.
    void confirm(WallTime time) { known_until_ = time; }

    /// Brings the timeline up to date with the events that have come late.
    void rework();
    void save();

    [[nodiscard]] RowId id() const { return gateway_; }
    [[nodiscard]] std::int64_t last_seq() const { return last_seq_; }
    [[nodiscard]] WallTime last_at() const { return last_at_; }
    [[nodiscard]] WallTime known_until() const { return known_until_; }
    [[nodiscard]] bool may_have_open_holes() const { return may_have_open_holes_; }
    std::deque<Hole> open_holes();
    Timeline& timeline() { return timeline_; }

private:
    void begin_era(const std::string& journal);
    void record(const JournalEvent& event, WallTime now);
    void append(const JournalEvent& event, WallTime now);
    void fill(const Hole& hole, const JournalEvent& event);
    void open_hole(Hole hole, WallTime next);
    void take_back_future(WallTime time);
    /// Returns the event's display, or null.
    Timeline::Display* store(const JournalEvent& event, WallTime at);
    bool is_in_earlier_era(const JournalEvent& event);
    void needs_rework(WallTime from);

    Database* database_;
    Details* details_;
    RowId gateway_;
    Holes holes_;
    Timeline timeline_;

    std::string journal_;
    std::int64_t era_ = -1;
    WallTime era_began_;
    std::int64_t last_seq_ = 0;
    WallTime last_at_;
    WallTime last_believable_at_;  ///< The last that was not in the future when it came.
    WallTime known_until_;
    std::optional<WallTime> rework_from_;
    bool is_simulated_ = false;
    bool may_have_open_holes_ = true;
    bool may_have_endless_hole_ = true;
    bool has_changed_ = false;
};

}  // namespace d2m::dashboard

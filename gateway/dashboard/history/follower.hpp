#pragma once

#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/dashboard/history/journal_copy.hpp"
#include "gateway/dashboard/history/roll_call.hpp"

namespace d2m::dashboard {

/// Keeps the copy of one gateway's journal up with the gateway: it knows whether the copy is in
/// step, and when to ask for what is missing.
class Follower {
public:
    /// The database and the details must outlive it.
    Follower(Database& database, Details& details, RowId gateway)
        : database_(&database), copy_(database, details, gateway) {}

    void take_event(const JournalEvent& event, const WallClock& now);
    /// For each health report. A gateway need not tell its position in it.
    void take_health(const std::string& journal, std::int64_t seq, const WallClock& now);
    void take_replay(Replay replay, const WallClock& now);
    /// `gateway` is null if the fleet does not have it.
    void look_at(const Fleet& fleet, const SeenGateway* gateway, const WallClock& now);

    /// The `events_after` to ask for now.
    std::optional<std::int64_t> next_request(TimePoint now);
    [[nodiscard]] bool is_waiting(TimePoint now) const { return is_waiting_ && now < ask_at_; }
    /// Its requests have had no answer several times in a row.
    [[nodiscard]] bool is_unanswered() const { return requests_in_vain_ > 2 && lacks_events(); }

    /// With `is_routine`, it also writes down for how long the copy has been in step.
    void save(bool is_routine, const WallClock& now);
    Timeline& timeline() { return copy_.timeline(); }

private:
    [[nodiscard]] bool lacks_events() const {
        return (is_up_ && !is_in_step_) || copy_.may_have_open_holes();
    }
    void heard(const WallClock& now);
    [[nodiscard]] WallTime known_until(const WallClock& now) const;

    Database* database_;
    JournalCopy copy_;
    RollCall roll_call_;

    bool is_up_ = false;
    int outages_ = 0;
    bool is_in_step_ = false;  ///< Whatever the copy lacks is one of its holes.
    std::optional<bool> saved_in_step_;
    TimePoint heard_at_ = long_ago;
    std::optional<Duration> health_interval_;

    bool has_journal_ = true;
    bool is_waiting_ = false;
    TimePoint ask_at_ = long_ago;
    TimePoint asked_at_ = long_ago;
    std::optional<std::int64_t> asked_after_;
    std::int64_t last_seq_when_asked_ = -1;
    std::size_t requests_in_vain_ = 0;
};

}  // namespace d2m::dashboard

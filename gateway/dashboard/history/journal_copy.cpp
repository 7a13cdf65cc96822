#include "gateway/dashboard/history/journal_copy.hpp"

namespace d2m::dashboard {
namespace {

/// A clock that is further ahead than this is broken, and not just set wrongly.
constexpr std::chrono::seconds believable_lead = 24h;

bool is_start(const JournalEvent& event) {
    return member_of(event.detail, "type") == "started";
}

}  // namespace

JournalCopy::JournalCopy(Database& database, Details& details, RowId gateway)
    : database_(&database),
      details_(&details),
      gateway_(gateway),
      holes_(database, gateway),
      timeline_(database, gateway) {
    if (const auto row = database.query(
            "SELECT last_seq, last_at, last_believable_at, known_until, is_simulated, rework_from "
            "FROM gateways WHERE id = ?",
            {gateway});
        row->next()) {
        last_seq_ = row->number(0);
        last_at_ = row->time(1);
        last_believable_at_ = row->time(2);
        known_until_ = row->time(3);
        is_simulated_ = row->number(4) != 0;
        rework_from_ = row->is_null(5) ? std::nullopt : std::optional{row->time(5)};
    }
    if (const auto row = database.query(
            "SELECT era, journal, began FROM eras WHERE gateway = ? ORDER BY era DESC LIMIT 1",
            {gateway});
        row->next()) {
        era_ = row->number(0);
        journal_ = row->text(1);
        era_began_ = row->time(2);
    }
}

void JournalCopy::save() {
    if (has_changed_) {
        has_changed_ = false;
        database_->change(
            "UPDATE gateways SET last_seq = ?, last_at = ?, last_believable_at = ?, is_simulated = "
            "?, rework_from = ? WHERE id = ?",
            {last_seq_, last_at_, last_believable_at_, as_number(is_simulated_),
             rework_from_ ? SqlValue{*rework_from_} : nullptr, gateway_});
    }
}

void JournalCopy::take_event(const JournalEvent& event, WallTime now) {
    // A gateway whose state folder has come back from a backup uses its numbers again.
    const bool is_renumbered =
        event.seq <= last_seq_ && event.time > last_at_ && !holes_.around(era_, event.seq);
    if (event.journal != journal_ || is_renumbered) {
        begin_era(event.journal);
    }
    record(event, now);
}

void JournalCopy::take_position(const std::string& journal, std::int64_t seq) {
    if (journal != journal_) {
        begin_era(journal);
    }
    if (seq > last_seq_) {
        open_hole({.after = last_seq_, .before = seq + 1}, WallTime::max());
        last_seq_ = seq;
    }
}

bool JournalCopy::take_replay(const Replay& replay, std::int64_t asked_at, WallTime now) {
    if (replay.journal != journal_) {
        begin_era(replay.journal);
        if (replay.after != 0) {
            return false;
        }
    }
    for (const JournalEvent& event : replay.events) {
        record(event, now);
    }
    std::int64_t covered_until = replay.events.empty() ? 0 : replay.events.back().seq;
    if (!replay.has_more) {
        covered_until = std::max(covered_until, asked_at + 1);
    }
    // The gateway would have sent whatever it has of these.
    for (Hole& hole : open_holes()) {
        if (replay.after && hole.after >= *replay.after && hole.before <= covered_until) {
            const bool is_harmless = hole.ends_at_start && hole.after >= replay.dropped_until;
            hole.state = is_harmless ? Hole::State::harmless : Hole::State::lost;
            holes_.put(hole);
            if (is_harmless) {
                needs_rework(hole.earliest);
            }
        }
    }
    return true;
}

std::deque<Hole> JournalCopy::open_holes() {
    std::deque<Hole> holes = may_have_open_holes_ ? holes_.still_open() : std::deque<Hole>{};
    may_have_open_holes_ = !holes.empty();
    return holes;
}

void JournalCopy::begin_era(const std::string& journal) {
    if (timeline_.has_sight()) {
        open_hole({.after = last_seq_, .before = last_seq_ + 2}, WallTime::max());
    }
    holes_.give_up_all();
    ++era_;
    journal_ = journal;
    era_began_ = last_at_;
    last_seq_ = 0;
    has_changed_ = true;
    database_->change("INSERT INTO eras VALUES (?, ?, ?, ?)", {gateway_, era_, journal, last_at_});
}

void JournalCopy::open_hole(Hole hole, WallTime next) {
    hole.era = era_;
    hole.earliest = last_at_;
    hole.since = known_until_;
    holes_.put(hole);
    timeline_.lose_sight(hole.start_before(next));
    may_have_open_holes_ = may_have_endless_hole_ = has_changed_ = true;
}

void JournalCopy::record(const JournalEvent& event, WallTime now) {
    if (event.seq > last_seq_) {
        append(event, now);
    } else if (const auto hole = holes_.around(era_, event.seq)) {
        fill(*hole, event);
    }
}

void JournalCopy::append(const JournalEvent& event, WallTime now) {
    const bool is_believable = event.time <= now + believable_lead;
    if (is_believable && last_at_ > now + believable_lead && last_at_ > last_believable_at_) {
        take_back_future(std::max(event.time, last_believable_at_));
    }
    const WallTime at = std::max(event.time, last_at_);
    if (event.seq > last_seq_ + 1) {
        open_hole({.after = last_seq_, .before = event.seq}, at);
    }
    WallTime earliest = last_at_;
    if (may_have_endless_hole_) {
        may_have_endless_hole_ = false;
        holes_.end_at(era_, event.seq, at, is_start(event));
        for (const Hole& hole : holes_.ending_from(at)) {
            earliest = std::max(earliest, hole.start_before(at));
        }
        // A hole that came ahead of its next event may have begun later than that event says.
        if (at < known_until_) {
            needs_rework(last_at_);
        }
    }
    if (!is_in_earlier_era(event)) {
        timeline_.take(store(event, at), event.detail, at, earliest);
    }
    last_seq_ = event.seq;
    last_at_ = at;
    if (is_believable) {
        last_believable_at_ = at;
    }
    has_changed_ = true;
}

void JournalCopy::fill(const Hole& hole, const JournalEvent& event) {
    const WallTime at = std::min(std::max(event.time, hole.earliest), hole.until);
    Hole ahead = hole;
    ahead.before = event.seq;
    ahead.until = WallTime::max();
    Hole behind = hole;
    behind.after = event.seq;
    behind.earliest = at;
    holes_.remove(hole);
    holes_.put(ahead);
    holes_.put(behind);
    if (hole.after == 0 || event.seq > hole.after + 1) {
        holes_.end_at(era_, event.seq, at, is_start(event));
    }
    if (!is_in_earlier_era(event)) {
        store(event, at);
    }
    last_at_ = std::max(last_at_, at);
    needs_rework(hole.earliest);
}

/// The gateway's clock was far ahead, and has been corrected. What happened meanwhile moves to this
/// time, or else all later events would have to come behind it.
void JournalCopy::take_back_future(WallTime time) {
    database_->change(
        "UPDATE events SET shift = shift + at - ?2, at = ?2 WHERE gateway = ?1 AND at > ?2",
        {gateway_, time});
    database_->change(
        "UPDATE holes SET earliest = min(earliest, ?2), until = min(until, ?2) WHERE gateway = ?1",
        {gateway_, time});
    last_at_ = time;
    needs_rework(time);
    rework();
}

/// A new journal can begin with the events of the one before.
bool JournalCopy::is_in_earlier_era(const JournalEvent& event) {
    return event.time <= era_began_ &&
           database_->first(R"(
               SELECT 1 FROM events WHERE gateway = ?1 AND at = ?2 AND seq = ?3 AND era IN (
                   SELECT era FROM eras WHERE gateway = ?1 AND era < ?4 AND (journal = ?5 OR ?5 != ?6)))",
                            {gateway_, event.time, event.seq, era_, event.journal, journal_});
}

Timeline::Display* JournalCopy::store(const JournalEvent& event, WallTime at) {
    constexpr std::size_t largest_detail = std::size_t{16} * 1024;
    std::string json = text_of(event.detail);
    if (json.size() > largest_detail) {
        json = text_of({{"type", event.detail["type"]}});
    }
    if (event.journal != journal_) {
        json.insert(1, R"("journal":)" + text_of(event.journal) + ",");
    }
    Timeline::Display* display = event.display.empty() ? nullptr : timeline_.find(event.display);
    database_->change(
        "INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?, ?, ?, ?)",
        {gateway_, at, era_, event.seq, display != nullptr ? display->id : -gateway_,
         details_->id_of(json, event.utc_offset, at), std::int64_t{(event.time - at).count()}});
    is_simulated_ = is_simulated_ || member_of(event.detail, "simulated") == true;
    return display;
}

void JournalCopy::needs_rework(WallTime from) {
    rework_from_ = std::min(from, rework_from_.value_or(from));
    has_changed_ = true;
}

void JournalCopy::rework() {
    if (rework_from_) {
        timeline_.rework(*rework_from_);
        rework_from_.reset();
        has_changed_ = true;
    }
}

}  // namespace d2m::dashboard

#include "gateway/dashboard/history/holes.hpp"

#include <utility>

namespace d2m::dashboard {

void Holes::put(const Hole& hole) {
    if (hole.before > hole.after + 1) {
        database_->change(
            "INSERT OR REPLACE INTO holes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            {gateway_, hole.era, hole.after, hole.before, hole.earliest, hole.since, hole.until,
             as_number(hole.ends_at_start), std::int64_t{std::to_underlying(hole.state)}});
    }
}

void Holes::remove(const Hole& hole) {
    database_->change("DELETE FROM holes WHERE gateway = ? AND era = ? AND after_seq = ?",
                      {gateway_, hole.era, hole.after});
}

void Holes::end_at(std::int64_t era, std::int64_t seq, WallTime at, bool is_start) {
    database_->change(
        "UPDATE holes SET until = ?1, ends_at_start = ?2 "
        "WHERE gateway = ?3 AND until > ?1 AND (era, before_seq) <= (?4, ?5)",
        {at, as_number(is_start), gateway_, era, seq});
}

void Holes::give_up_all() {
    for (Hole& hole : still_open()) {
        hole.state = Hole::State::lost;
        put(hole);
    }
}

std::optional<Hole> Holes::around(std::int64_t era, std::int64_t seq) {
    const std::deque<Hole> found = select(
        "SELECT * FROM holes WHERE gateway = ? AND era = ? AND after_seq < ? "
        "ORDER BY after_seq DESC LIMIT 1",
        {gateway_, era, seq});
    return !found.empty() && seq < found.front().before ? std::optional{found.front()}
                                                        : std::nullopt;
}

std::deque<Hole> Holes::still_open() {
    return select("SELECT * FROM holes WHERE gateway = ? AND state = 0 ORDER BY era, after_seq",
                  {gateway_});
}

std::deque<Hole> Holes::ending_from(WallTime time) {
    return select("SELECT * FROM holes WHERE gateway = ? AND until >= ? ORDER BY era, after_seq",
                  {gateway_, time});
}

std::deque<Hole> Holes::select(const char* sql, std::initializer_list<SqlValue> values) {
    std::deque<Hole> holes;
    for (const auto row = database_->query(sql, values); row->next();) {
        holes.push_back({row->number(1), row->number(2), row->number(3), row->time(4), row->time(5),
                         row->time(6), row->number(7) != 0,
                         static_cast<Hole::State>(row->number(8))});
    }
    return holes;
}

}  // namespace d2m::dashboard

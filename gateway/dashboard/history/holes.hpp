#pragma once

#include <deque>

#include "gateway/dashboard/history/tables.hpp"

namespace d2m::dashboard {

/// Numbers in a gateway's journal for which the history has no events.
struct Hole {
    enum class State : std::uint8_t {
        open,  ///< The gateway may still have them.
        lost,
        harmless,  ///< The gateway has skipped them, as it does after a power cut.
    };

    /// From when nothing is known, if the next event has this time.
    [[nodiscard]] WallTime start_before(WallTime next) const {
        return since >= earliest && since <= next ? since : earliest;
    }

    std::int64_t era = 0;
    std::int64_t after = 0;
    std::int64_t before = 0;
    WallTime earliest;  ///< The time of the event ahead of it.
    WallTime since;     ///< By the dashboard's clock, nothing was missing until then.
    WallTime until = WallTime::max();  ///< The time of the event behind it, once there is one.
    bool ends_at_start = false;
    State state = State::open;
};

/// One gateway's holes in the file.
class Holes {
public:
    /// The database must outlive it.
    Holes(Database& database, RowId gateway) : database_(&database), gateway_(gateway) {}

    /// It leaves out one that has no numbers.
    void put(const Hole& hole);
    void remove(const Hole& hole);
    /// For an event that is now the first behind some holes.
    void end_at(std::int64_t era, std::int64_t seq, WallTime at, bool is_start);
    void give_up_all();

    std::optional<Hole> around(std::int64_t era, std::int64_t seq);
    std::deque<Hole> still_open();
    std::deque<Hole> ending_from(WallTime time);

private:
    std::deque<Hole> select(const char* sql, std::initializer_list<SqlValue> values);

    Database* database_;
    RowId gateway_;
};

}  // namespace d2m::dashboard

#include "gateway/dashboard/history/timeline.hpp"

namespace d2m::dashboard {
namespace {

Standing out_of_sight(Standing standing) {
    standing.is_known = false;
    return standing;
}

/// A time that an event names, kept between the event and the one ahead of it.
WallTime time_within(const Document& detail, const char* key, WallTime earliest, WallTime at) {
    return std::min(std::max(time_in(detail, key).value_or(earliest), earliest), at);
}

}  // namespace

Timeline::Timeline(Database& database, RowId gateway) : database_(&database), gateway_(gateway) {
    for (const auto row =
             database.query("SELECT key, id FROM displays WHERE gateway = ?", {gateway});
         row->next();) {
        load_last(displays_[row->text(0)] = {row->number(1)});
    }
}

Timeline::Display* Timeline::find(const std::string& key) {
    constexpr RowId most_rows = 500'000;
    if (const auto found = displays_.find(key); found != displays_.end()) {
        return &found->second;
    }
    if (database_->first("SELECT max(id) FROM displays", {}) >= most_rows) {
        return nullptr;
    }
    const auto id = database_->first(
        "INSERT INTO displays (gateway, key, name) VALUES (?1, ?2, ?2) RETURNING id",
        {gateway_, key});
    return &(displays_[key] = {id.value_or(0)});
}

void Timeline::load_last(Display& display) {
    const auto row = database_->query(
        "SELECT time, standing FROM transitions WHERE display = ? ORDER BY time DESC LIMIT 1",
        {display.id});
    display.last = row->next() ? Transition::from_row(row->time(0), row->number(1)) : Transition{};
}

template <typename Change>
void Timeline::set(Display& display, WallTime time, Change change, bool is_observed) {
    if (time < settled_until_) {
        return;
    }
    // An observation has the dashboard's time, which can be ahead of the gateway's.
    if (time < display.last.time) {
        database_->change("DELETE FROM transitions WHERE display = ? AND time > ?",
                          {display.id, time});
        load_last(display);
    }
    const Standing before = display.last.standing;
    const Standing after = change(before);
    if (after == before) {
        return;
    }
    const bool begins_outage =
        after.is_known && after.is_planned && after.has_problem() && after.screen != before.screen;
    const std::int64_t outages = time == display.last.time ? display.last.outages : 0;
    display.last = {time, after, is_observed, outages + (begins_outage ? 1 : 0)};
    database_->change("INSERT OR REPLACE INTO transitions VALUES (?, ?, ?)",
                      {display.id, time, display.last.to_number()});
}

void Timeline::take(Display* display, const Document& detail, WallTime at, WallTime earliest) {
    const std::string type = text_in(detail, "type");
    if (display == nullptr) {
        if (type == "started") {
            lose_sight(time_within(detail, "last_alive", earliest, at));
        } else if (type == "stopped") {
            lose_sight(at);
        } else if (type == "clock") {
            take_clock_step(time_within(detail, "from", earliest, at), at);
        } else if (type == "configuration") {
            take_removals(detail, at);
        }
    } else if (type == "screen-status") {
        set(*display, at, [&](const Standing& standing) {
            return standing.with_status(ScreenReport::from(detail), switch_in(detail, "power"));
        });
    } else if (type == "changed") {
        set(*display, at, [&](const Standing& standing) { return standing.with_change(detail); });
    } else if (type == "dropped" && member_of(detail, "attribute").is_null()) {
        const WallTime since = std::max(time_in(detail, "since").value_or(at), settled_until_);
        set(*display, std::min(std::max(since, display->last.time), at), out_of_sight);
    }
}

void Timeline::lose_sight(WallTime time) {
    for (auto& [key, display] : displays_) {
        set(display, time, out_of_sight);
    }
}

bool Timeline::has_sight() const {
    return std::ranges::any_of(
        displays_, [](const auto& entry) { return entry.second.last.standing.is_known; });
}

/// A clock that jumps ahead has mostly been standing still during a power cut.
void Timeline::take_clock_step(WallTime from, WallTime to) {
    for (auto& [key, display] : displays_) {
        const Standing standing = display.last.standing;
        set(display, from, out_of_sight);
        set(display, to, [&](const Standing& /*unknown*/) { return standing; });
    }
}

void Timeline::take_removals(const Document& detail, WallTime at) {
    constexpr std::string_view table = "displays.";
    for (const std::string& name : texts_of(member_of(detail, "removed"))) {
        const auto found = displays_.find(name.substr(name.starts_with(table) ? table.size() : 0));
        if (found != displays_.end()) {
            set(found->second, at,
                [](const Standing& /*last*/) { return Standing{.is_removed = true}; });
        }
    }
}

void Timeline::observe(Display& display, const Standing& standing, WallTime time) {
    const auto unless_known = [&](const Standing& last) {
        return last.is_known && !standing.is_removed ? last : standing;
    };
    set(display, std::max(time, display.last.time), unless_known, true);
}

std::multimap<WallTime, std::pair<Timeline::Display*, Standing>> Timeline::cut_off(WallTime from) {
    std::multimap<WallTime, std::pair<Display*, Standing>> observations;
    for (auto& [key, display] : displays_) {
        if (display.last.time < from) {
            continue;
        }
        for (const auto row = database_->query(
                 "DELETE FROM transitions WHERE display = ? AND time >= ? RETURNING time, standing",
                 {display.id, from});
             row->next();) {
            const Transition transition = Transition::from_row(row->time(0), row->number(1));
            // A removal is observed afresh, since the new events may tell its time better.
            if (transition.is_observed && !transition.standing.is_removed) {
                observations.emplace(transition.time, std::pair{&display, transition.standing});
            }
        }
        load_last(display);
    }
    return observations;
}

void Timeline::rework(WallTime from) {
    auto observations = cut_off(from);
    const auto observe_before = [&](WallTime time) {
        while (!observations.empty() && observations.begin()->first < time) {
            const auto first = observations.extract(observations.begin());
            observe(*first.mapped().first, first.mapped().second, first.key());
        }
    };
    std::deque<Hole> holes = Holes{*database_, gateway_}.ending_from(from);
    // Returns until when the gateway is known to have run.
    const auto pass_holes = [&](std::pair<std::int64_t, std::int64_t> position, WallTime at) {
        WallTime alive;
        for (; !holes.empty() && std::pair{holes.front().era, holes.front().after} < position;
             holes.pop_front()) {
            alive = holes.front().start_before(at);
            if (holes.front().state != Hole::State::harmless) {
                observe_before(alive);
                lose_sight(alive);
            }
        }
        return alive;
    };
    WallTime earliest{std::chrono::seconds{
        database_
            ->first("SELECT max(at) FROM events WHERE gateway = ? AND at < ?", {gateway_, from})
            .value_or(0)}};
    settled_until_ = from;
    for (const auto row = database_->query(R"(
             SELECT at, era, seq, key, json FROM events
             JOIN details ON details.id = detail LEFT JOIN displays ON displays.id = display
             WHERE events.gateway = ? AND at >= ? ORDER BY at, era, seq)",
                                           {gateway_, from});
         row->next();) {
        const WallTime at = row->time(0);
        earliest = std::max(earliest, pass_holes({row->number(1), row->number(2)}, at));
        observe_before(at);
        take(row->is_null(3) ? nullptr : find(row->text(3)), parse_document(row->text(4)), at,
             earliest);
        earliest = at;
    }
    pass_holes({std::numeric_limits<std::int64_t>::max(), 0}, WallTime::max());
    observe_before(WallTime::max());
    settled_until_ = {};
}

}  // namespace d2m::dashboard

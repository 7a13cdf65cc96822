#pragma once

#include "gateway/dashboard/history/holes.hpp"
#include "gateway/dashboard/history/standing.hpp"

namespace d2m::dashboard {

/// Turns one gateway's events into the transitions of its displays, which the reports add up.
class Timeline {
public:
    struct Display {
        RowId id = 0;
        Transition last;
        std::shared_ptr<const DisplayInfo> info;  ///< What its name was last taken from.
    };
    using Displays = std::map<std::string, Display, std::less<>>;

    /// The database must outlive it.
    Timeline(Database& database, RowId gateway);

    /// It adds one that is new. Null if the file has too many.
    Display* find(const std::string& key);
    Displays& displays() { return displays_; }

    /// Takes the next event. `display` is null for the gateway's own, and all is known until
    /// `earliest`.
    void take(Display* display, const Document& detail, WallTime at, WallTime earliest);
    /// From this time on, nothing is known of a display until its next screen status.
    void lose_sight(WallTime time);
    [[nodiscard]] bool has_sight() const;
    /// For what the retained topics say of a display, where no event has said it.
    void observe(Display& display, const Standing& standing, WallTime time);

    /// Works the transitions out again from this time on, after events were put into their past.
    void rework(WallTime from);

private:
    template <typename Change>
    void set(Display& display, WallTime time, Change change, bool is_observed = false);
    void load_last(Display& display);
    void take_clock_step(WallTime from, WallTime to);
    void take_removals(const Document& detail, WallTime at);
    /// Deletes the transitions from this time on, and returns those that were observed.
    std::multimap<WallTime, std::pair<Display*, Standing>> cut_off(WallTime from);

    Database* database_;
    RowId gateway_;
    Displays displays_;
    WallTime settled_until_;  ///< During a rework, what comes before this stays as it is.
};

}  // namespace d2m::dashboard

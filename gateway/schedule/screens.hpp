#pragma once

#include "gateway/bus/port_set.hpp"
#include "gateway/schedule/energy_meters.hpp"
#include "gateway/schedule/reconciler.hpp"
#include "gateway/schedule/schedules.hpp"
#include "gateway/schedule/screen_watch.hpp"

namespace d2m {

struct RunningDisplay {
    DisplayHandle handle;
    const Display* display = nullptr;
    const Bus* bus = nullptr;
};
/// The configuration's displays, by key.
using RunningDisplays = std::unordered_map<std::string, RunningDisplay>;

/// What `<display>/screen-status` says.
struct ScreenReport {
    ScreenStatus status = ScreenStatus::changing;
    TimePoint since = never;
    std::string expected;  ///< The plan, as JSON.
    std::string reason;    ///< Empty without a problem.

    bool operator==(const ScreenReport&) const = default;
};

/// Holds every display against its plan: reports its screen status, and orders what would put it
/// right. It does no I/O, reads no clock and needs no broker.
class Screens {
public:
    struct Update {
        std::string key;
        ScreenReport report;
        bool is_event = false;  ///< More than its reason has changed.
        std::optional<bool> is_on;
    };

    /// Whether a display is being changed for a moment, as when it is made to blink.
    using IsBorrowed = std::function<bool(DisplayHandle)>;

    /// The schedules must outlive it.
    Screens(Schedules& schedules, IsBorrowed is_borrowed)
        : schedules_(&schedules), is_borrowed_(std::move(is_borrowed)) {}

    /// The schedules must have taken the change already.
    void apply(const ChangeSet& changes, const RunningDisplays& displays, TimePoint now);
    /// For a schedule that wants something else now.
    void follow(const ScheduleConfig& schedule, TimePoint now);
    /// After a step of the clock, every schedule is applied again.
    void check_again(TimePoint now);
    /// Takes the events that one turn of a bus had for a display.
    void report(const Display& display, std::span<const DisplayEvent> events, TimePoint now);

    /// Returns the orders that are due. A large site gets them a few at a time, and more slowly
    /// while the broker `is_behind` with what they have led to.
    std::vector<Dispatch> advance(bool is_behind, TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    std::vector<Update> take_updates() { return std::exchange(updates_, {}); }

    [[nodiscard]] const ScreenReport& report_of(const std::string& key) const {
        return screens_.at(key).report;
    }

    [[nodiscard]] EnergyMeters& meters() { return meters_; }
    [[nodiscard]] const EnergyMeters& meters() const { return meters_; }

private:
    struct Screen;
    using Agenda = std::multimap<TimePoint, Screen*>;

    struct Screen {
        RunningDisplay running;
        ScreenAttributes attributes;
        std::size_t neighbours = 0;  ///< On its port.
        Plan plan;
        /// A change of preset reaches each display when it is next looked at, not all in one turn.
        bool has_stale_plan = true;
        Reconciler reconciler;
        ScreenWatch watch;
        ScreenReport report;
        std::optional<Agenda::iterator> review;
    };

    void mark_stale(Screen& screen, TimePoint now);
    void renew_plan(Screen& screen, TimePoint now);
    void take(Screen& screen, const DisplayEvent& event, TimePoint now);
    void take_persons_result(Screen& screen, const Result& result, TimePoint now);
    std::pair<Facts, Assessment> look_at(Screen& screen, TimePoint now);
    void publish(Screen& screen, ScreenReport report, std::optional<bool> is_on);
    [[nodiscard]] static TimePoint next_look(const Screen& screen, TimePoint now);
    void review_at(Screen& screen, TimePoint time);

    Schedules* schedules_;
    IsBorrowed is_borrowed_;
    std::unordered_map<std::string, Screen> screens_;
    EnergyMeters meters_;
    Agenda agenda_;
    TimePoint rest_until_ = long_ago;
    std::vector<Dispatch> withdrawals_;
    std::vector<Update> updates_;
};

}  // namespace d2m

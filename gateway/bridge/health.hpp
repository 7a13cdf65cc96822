#pragma once

#include "gateway/bridge/event_feed.hpp"
#include "gateway/schedule/screens.hpp"

namespace d2m {

/// Writes `bridge/health`: counters since the start, and each port's load since the last report.
class HealthReporter {
public:
    /// The feed must outlive it.
    HealthReporter(const EventFeed& events, TimePoint now)
        : events_(&events), started_(now), last_report_(now) {}

    /// Why the last reload was rejected; empty if it was not.
    void set_reload_error(std::string error);
    [[nodiscard]] bool has_reload_error() const { return !reload_error_.empty(); }
    /// Why the state cannot be stored; empty if it can.
    void set_state_error(std::string error) { state_error_ = std::move(error); }
    /// The report grows with the site, so a large one sends it less often.
    void set_site_size(std::size_t displays) { is_large_ = displays > 100; }
    [[nodiscard]] bool is_large() const { return is_large_; }
    [[nodiscard]] Duration interval() const { return is_large_ ? 60s : 10s; }
    /// Writes the next part, and returns the report once it is whole. A large site's would hold up
    /// the loop if it were written in one go. The schedules give the time of day.
    std::optional<std::string> go_on(const PortSet& ports, const Schedules& schedules,
                                     std::uint64_t dropped_results, TimePoint now);

private:
    struct Load {
        Duration busy{};
        TimePoint at;
    };
    struct Draft {
        PortId next{};
        std::string ports;
        std::string displays;
        std::map<PortId, Load> loads;
    };

    void add(const Port& port, const Schedules& schedules, TimePoint now);

    const EventFeed* events_;
    TimePoint started_;
    TimePoint last_report_;
    Draft draft_;
    std::map<PortId, Load> last_loads_;
    std::string reload_error_;
    std::string state_error_;
    bool is_large_ = false;
};

}  // namespace d2m

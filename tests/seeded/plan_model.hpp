#pragma once

#include "tests/support/virtual_site.hpp"

namespace d2m::test {

/// The referee's own idea of what the schedule `shop` wants, from the clock and the messages that
/// have reached the gateway. It shares no code with the gateway's schedules.
class PlanModel {
public:
    using Values = std::map<std::string, std::string>;

    explicit PlanModel(const VirtualSite& site) : site_(&site) {}

    /// Call it before anything that may change the plan, other than the passing of time.
    void remember();
    /// For a hold or a pause on its way to the gateway, and for the result that comes back.
    void take_command(const Message& message);
    void take_result(const Message& message);
    void follow_config();
    /// Throws if the disk lacks a hold or a pause that was `ok`. Whatever it has holds from now on.
    void follow_restart();

    /// What is wanted of this display now.
    Values plan_for(const DisplaySettings& display);
    /// That, and whatever was wanted at any moment in this time.
    std::vector<Values> plans_within(Duration time, const DisplaySettings& display);
    bool has_wanted(Duration time, const DisplaySettings& display, const std::string& attribute,
                    const std::string& value);

private:
    struct Wishes {
        bool is_paused = false;
        std::string held;
        WallTime until;
        TimePoint deadline = never;
        int id = -1;  ///< Of the command that has led to them.
    };

    [[nodiscard]] bool is_held_at(TimePoint moment) const;
    [[nodiscard]] std::string preset_at(TimePoint moment) const;

    const VirtualSite* site_;
    /// From the last that were confirmed as stored to the present ones.
    std::vector<Wishes> wishes_{{}};
    std::map<std::string, TimePoint> last_in_force_;
    TimePoint remembered_at_ = long_ago;
};

}  // namespace d2m::test

#pragma once

#include "gateway/dashboard/alerts/problem.hpp"
#include "gateway/dashboard/fleet/fleet.hpp"

namespace d2m::dashboard {

/// Says which problems a fleet has. One that it no longer has need not have ended, since nothing is
/// known of the displays behind a dead port, gateway or broker.
class Lookout {
public:
    struct Finding {
        Problem problem;
        TimePoint began;
    };
    using Findings = std::map<std::string, Finding>;

    explicit Lookout(double hot_celsius) : hot_celsius_(hot_celsius) {}

    void survey(std::shared_ptr<const Fleet> fleet, const WallClock& now);
    /// By key.
    [[nodiscard]] const Findings& findings() const { return findings_; }
    /// For a problem that is not among the findings. Nothing while that is not known.
    [[nodiscard]] std::optional<Recovery::Kind> ending_of(const Problem& problem) const;

    /// The gateways that it misses if the broker has nothing of them, as after a power cut.
    [[nodiscard]] std::vector<std::string> expected_gateways() const;
    void expect_gateways(const std::vector<std::string>& ids);
    /// Whether those have changed since the last call.
    bool take_news() { return std::exchange(has_news_, false); }

private:
    struct Expected {
        bool was_there = false;  ///< In this run.
        TimePoint missed_since = never;
    };

    void add(Problem problem, std::optional<WallTime> since, const SeenGateway* gateway);
    void survey_missing();
    void survey_displays(const SeenGateway& gateway);
    void survey_readings(const Placed& placed);
    void survey_offline(const SeenGateway& gateway, std::span<const Placed> offline);
    [[nodiscard]] std::optional<Recovery::Kind> ending_for(const Problem& problem,
                                                           const Placed& placed) const;

    double hot_celsius_;
    std::shared_ptr<const Fleet> fleet_;
    WallClock now_;
    TimePoint loaded_at_ = never;
    Findings findings_;
    Findings earlier_;
    std::map<std::string, Expected, std::less<>> expected_;
    /// By the key of its problem: until when the displays on a port are not blamed themselves.
    std::map<std::string, TimePoint> excused_ports_;
    bool has_news_ = false;
};

}  // namespace d2m::dashboard

#pragma once

#include "tests/seeded/plan_model.hpp"
#include "tests/seeded/subject.hpp"

namespace d2m::test {

/// Judges screen statuses and events, against the simulated displays and its own model of the plan.
class ScreenReferee {
public:
    ScreenReferee(const VirtualSite& site, PlanModel& plan) : site_(&site), plan_(&plan) {}

    /// The command that goes by this name has reached the gateway.
    void take_command(const std::string& by, const PlanModel::Values& members) {
        commands_[by] = members;
    }
    /// For every message as it leaves the gateway, ahead of whichever check is for it.
    void note_sending();
    void check_status(const Subject& subject, const Message& message);
    void check_event(const Message& message);
    /// Throws if the power cut has cost more than the last batch.
    void check_disk(TimePoint healthy_since) const;

    /// In words, how the retained status differs from the truth; empty if it does not.
    [[nodiscard]] std::string divergence_of(const Subject& subject) const;
    /// "command c7", for the last change of this value. Empty if there has been none.
    [[nodiscard]] std::string last_cause(const std::string& key,
                                         const std::string& attribute) const;
    [[nodiscard]] const std::map<std::string, int>& counts() const { return counts_; }

private:
    struct SeenEvent {
        std::string json;
        TimePoint time;
    };

    void check_change(const Json& event);

    const VirtualSite* site_;
    PlanModel* plan_;
    TimePoint broker_slow_at_ = long_ago;
    std::map<std::string, PlanModel::Values> commands_;
    std::map<std::pair<std::string, Seq>, SeenEvent> events_;
    std::pair<std::string, Seq> last_event_;
    /// By "key/attribute". The values are forgotten where events may be missing.
    std::map<std::string, std::string> last_values_;
    std::map<std::string, std::string> last_causes_;
    std::map<std::string, int> counts_;
};

}  // namespace d2m::test

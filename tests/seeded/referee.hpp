#pragma once

#include <map>
#include <set>

#include "tests/support/virtual_site.hpp"

namespace d2m::test {

/// A display as the gateway has it, and as it really is.
struct Subject {
    const DisplaySettings* settings = nullptr;
    SimulatedDisplay* actual = nullptr;
};

/// Watches a site, and throws as soon as the gateway breaks a promise.
class Referee {
public:
    explicit Referee(VirtualSite& site);

    [[nodiscard]] const std::vector<Subject>& subjects() const { return subjects_; }
    /// The gateway has got a command with this id for this attribute of a display.
    void expect_result(const Subject& subject, const std::string& attribute,
                       const std::string& value, int id);
    /// A display's values have changed without the gateway's doing.
    void changed_by_hand(const Subject& subject);

    /// In words, something that the broker has and that is not so; empty if there is nothing.
    [[nodiscard]] std::string divergence() const;
    /// How often each status was published.
    [[nodiscard]] const std::map<std::string, int>& statuses() const { return statuses_; }

private:
    void check_message(const Message& message);
    void check_result(const Subject& subject, const Result& result);
    void remember_values(const Subject& subject);

    VirtualSite* site_;
    std::vector<Subject> subjects_;
    std::set<std::string> true_values_;  ///< "d1/volume=30", for each that has ever held.
    std::multiset<std::string> open_results_;
    std::map<std::string, int> actions_left_;        ///< Asked for, less those carried out.
    std::map<std::string, int> actions_unreported_;  ///< Carried out, less those reported as ok.
    std::map<std::string, TimePoint> touched_;
    std::map<std::string, int> statuses_;
};

}  // namespace d2m::test

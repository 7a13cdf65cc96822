#pragma once

#include <map>
#include <set>

#include "tests/seeded/display_record.hpp"
#include "tests/seeded/screen_referee.hpp"

namespace d2m::test {

/// Watches a site, and throws as soon as the gateway breaks a promise.
class Referee {
public:
    explicit Referee(VirtualSite& site);

    [[nodiscard]] const std::vector<Subject>& subjects() const { return subjects_; }
    /// Those that the configuration has now.
    [[nodiscard]] std::vector<const Subject*> listed() const;
    void follow_config();
    /// Calls `expect` if the command with this payload reaches the gateway, and only the first
    /// time.
    void on_arrival(const std::string& payload, std::function<void()> expect);
    void expect_get(const std::string& key) { gets_on_their_way_.insert(key); }
    /// The gateway has got a command for a display or a group, with these attributes and values.
    void expect_results(const std::string& name, const std::map<std::string, std::string>& members,
                        int id);
    /// A value, and any that is read with it, has changed without the gateway's doing.
    void changed_by_hand(const Subject& subject, AttributeId attribute);

    /// In words, something that the broker has and that is not so; empty if there is nothing.
    /// With `may_be_unknown`, a value may be missing, as long as it is not wrong.
    [[nodiscard]] std::string divergence(bool may_be_unknown) const;
    /// The same for the screen statuses alone, which holds in standby too.
    [[nodiscard]] std::string divergence_of_screens() const;
    [[nodiscard]] const ScreenReferee& screens() const { return screens_; }
    [[nodiscard]] bool awaits_results() const { return !open_results_.empty(); }
    /// How often each status was published.
    [[nodiscard]] const std::map<std::string, int>& statuses() const { return statuses_; }

private:
    void watch(const Subject& subject);

    [[nodiscard]] std::string divergence_of(const Subject& subject, bool may_be_unknown) const;
    [[nodiscard]] std::string leftover() const;
    [[nodiscard]] const Subject* find(std::string_view key) const;
    Subject& at(const std::string& port, Address address);
    void check_published_result(const Message& message);
    void check_value(const Message& message);
    void check_result(const Subject& subject, const Result& result);
    bool is_asked_for(const Subject& subject, const Attribute& attribute, const Value& value);
    void follow_restart();

    VirtualSite* site_;
    PlanModel plan_;
    ScreenReferee screens_;
    int configurations_ = 0;
    bool has_restarted_ = false;
    bool has_restarted_after_reload_ = false;
    std::vector<Subject> subjects_;
    std::map<const SimulatedDisplay*, DisplayRecord> records_;
    /// The lines of PJLink projectors that have refused to mute only their picture, and may be sent
    /// the code for picture and sound.
    std::set<const SimulatedLine*> mute_both_;
    std::map<std::string, std::function<void()>> on_their_way_;
    std::multiset<std::string> gets_on_their_way_;
    /// From "key/attribute=id" to "label/attribute=".
    std::multimap<std::string, std::string> open_results_;
    std::set<std::string> keys_;                     ///< All that displays have ever had.
    std::multiset<std::string> may_repeat_;          ///< Results whose acknowledgement was lost.
    std::map<std::string, int> actions_left_;        ///< Asked for, less those carried out.
    std::map<std::string, int> actions_unreported_;  ///< Carried out, less those reported as ok.
    std::map<std::string, int> statuses_;
};

}  // namespace d2m::test

#pragma once

#include <array>

#include "gateway/schedule/screens.hpp"

namespace d2m {

/// The attributes that a group's summary has.
inline constexpr std::array<std::string_view, 3> summarised{well_known::power, well_known::source,
                                                            well_known::volume};

struct Group;

struct Member : RunningDisplay {
    std::string port;
    std::vector<Group*> groups;
    /// With only the options that the display has listed, once it has.
    std::shared_ptr<const DisplaySettings> narrowed;
    /// What it counts for in summaries, with each option under its built-in name.
    std::array<std::optional<std::string>, summarised.size()> votes;
    /// The broker may hold the values of another display that had this name.
    bool has_predecessor = false;

    [[nodiscard]] const DisplaySettings& settings() const {
        return narrowed ? *narrowed : display->settings();
    }
};

struct Group {
    std::string key;
    std::vector<Member*> members;
    bool may_broadcast = false;
    /// Those of `summarised` that it has, each with the values that all members take who have it.
    std::vector<Attribute> controls;
    std::map<std::string, WallPlace> places;  ///< By key, if it has a layout.
    /// How many members have each vote.
    std::array<std::map<std::string, int>, summarised.size()> tallies;

    /// What its members have in common, as JSON. Power is ON if any is on, and another value is
    /// null unless all agree. Members that are offline have no say.
    [[nodiscard]] std::string summary() const;
};

/// Who is behind each name in a gateway's topics: the displays, the groups and the schedules.
class Directory {
public:
    /// The schedules and the screens must outlive it.
    Directory(const Schedules& schedules, const Screens& screens)
        : schedules_(&schedules), screens_(&screens) {}

    void apply(const ChangeSet& changes, const RunningDisplays& displays);

    [[nodiscard]] const Config& config() const { return *config_; }
    [[nodiscard]] const Schedules& schedules() const { return *schedules_; }
    [[nodiscard]] const Screens& screens() const { return *screens_; }
    [[nodiscard]] const std::vector<std::string>& display_names() const {
        return config_->all.displays;
    }
    /// Of all displays, then of all groups, then of all schedules.
    [[nodiscard]] std::vector<std::string> names() const;
    /// Each is null if there is none.
    [[nodiscard]] const Member* find_member(std::string_view key) const;
    [[nodiscard]] const Group* find_group(std::string_view key) const;
    Member& member(const std::string& key) { return members_.at(key); }

    /// For a new value that may list another attribute's options. True if the offer has changed.
    bool follow_list(Member& member, AttributeId list);
    /// Brings its groups' tallies up to date with a member.
    static void recount(Member& member);

private:
    void put(const PlacedDisplay& placed, const RunningDisplay& running);
    void add(const GroupConfig& config);
    void remove(const GroupConfig& config);

    const Schedules* schedules_;
    const Screens* screens_;
    std::shared_ptr<const Config> config_;
    std::unordered_map<std::string, Member> members_;
    std::map<std::string, Group, std::less<>> groups_;
    /// They stay until the next change, since caches go by their addresses.
    std::map<std::tuple<const Model*, AttributeId, OptionNames>, std::shared_ptr<const Model>>
        narrowed_models_;
};

}  // namespace d2m

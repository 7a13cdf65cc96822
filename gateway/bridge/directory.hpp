#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "gateway/schedule/schedules.hpp"

namespace d2m {

/// A position in `Directory::members`.
using MemberId = std::size_t;

struct Member {
    std::size_t port = 0;
    DisplayId id = 0;
    const Display* display = nullptr;
    std::vector<std::size_t> groups;
    /// With only the options that the display has listed, once it has.
    std::shared_ptr<const DisplaySettings> narrowed;

    [[nodiscard]] const DisplaySettings& settings() const {
        return narrowed ? *narrowed : display->settings();
    }
};

struct Group {
    std::string key;
    std::vector<MemberId> members;
    /// Those that it holds whole, where all displays are of one model and the user has asked for
    /// it.
    std::set<std::size_t> broadcast_ports;
    /// Power, source and volume, each with the values that all members take who have it.
    std::vector<Attribute> controls;
    std::map<MemberId, WallPlace> places;  ///< If it has a layout.
};

/// Who is behind each name in a gateway's topics: the displays of all ports, the groups and the
/// schedules.
class Directory {
public:
    /// The buses and the schedules must outlive it.
    Directory(std::span<const Bus* const> buses, std::span<const GroupConfig> groups,
              const Schedules& schedules);

    [[nodiscard]] const std::vector<Member>& members() const { return members_; }
    /// The last is `all`.
    [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }
    [[nodiscard]] MemberId member_at(std::size_t port, DisplayId id) const {
        return first_of_port_[port] + id;
    }
    [[nodiscard]] std::optional<MemberId> find_member(std::string_view key) const;
    [[nodiscard]] const Group* find_group(std::string_view key) const;
    [[nodiscard]] const Schedules& schedules() const { return *schedules_; }
    [[nodiscard]] std::optional<std::size_t> find_schedule(std::string_view key) const;
    /// Of all displays, then of all groups, then of all schedules.
    [[nodiscard]] std::vector<std::string> names() const;

    /// For a new value that may list another attribute's options. True if the offer has changed.
    bool follow_list(MemberId id, AttributeId list);

    /// What a group's members have in common, as JSON. Power is ON if any is on, and another value
    /// is null unless all agree. Members that are offline have no say.
    [[nodiscard]] std::string summary(const Group& group) const;

private:
    void add_group(Group group);

    const Schedules* schedules_;
    std::vector<Member> members_;
    std::vector<Group> groups_;
    /// They are never dropped, since caches go by their addresses.
    std::map<std::tuple<const Model*, AttributeId, OptionNames>, std::shared_ptr<const Model>>
        narrowed_models_;
    std::vector<MemberId> first_of_port_;
    std::unordered_map<std::string_view, MemberId> member_by_key_;
    std::map<std::string, std::size_t, std::less<>> group_by_key_;
};

}  // namespace d2m

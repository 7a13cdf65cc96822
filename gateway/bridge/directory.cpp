#include "gateway/bridge/directory.hpp"

#include <algorithm>
#include <numeric>

#include <nlohmann/json.hpp>

#include "adapters/input.hpp"
#include "gateway/bridge/payloads.hpp"
#include "support/json.hpp"

namespace d2m {
namespace {

std::optional<Attribute> common_control(std::span<const Member> all, const Group& group,
                                        std::string_view name) {
    std::optional<Attribute> common;
    for (const MemberId member : group.members) {
        const DisplaySettings& settings = all[member].settings();
        const auto id = settings.model->find(name);
        if (!id || !settings.offered[*id] || !settings.model->attributes[*id].write) {
            continue;
        }
        const Attribute& own = settings.model->attributes[*id];
        Encoding& values = (common ? *common : common.emplace(own)).encoding;
        std::erase_if(values.options, [&](const Option& option) {
            return std::ranges::find(own.encoding.options, option.name, &Option::name) ==
                   own.encoding.options.end();
        });
        if (const auto& range = own.encoding.range) {
            values.range = Range{std::max(values.range->lowest, range->lowest),
                                 std::min(values.range->highest, range->highest),
                                 std::max(values.range->step, range->step)};
        }
    }
    const auto has_values = [](const Encoding& values) {
        return values.range ? values.range->lowest < values.range->highest
                            : !values.options.empty();
    };
    return common && has_values(common->encoding) ? common : std::nullopt;
}

std::optional<Value> common_value(std::span<const Member> all, const Group& group,
                                  const Attribute& control) {
    std::optional<Value> common;
    for (const MemberId member : group.members) {
        const Display& display = *all[member].display;
        const auto id = display.settings().model->find(control.name());
        if (!id || !display.online() || !display.readings().value(*id)) {
            continue;
        }
        const Value& value = *display.readings().value(*id);
        if (common && common != value) {
            return control.meaning.kind == Kind::on_off ? std::optional<Value>{value_on}
                                                        : std::nullopt;
        }
        common = value;
    }
    return common && parse_value(control, to_text(*common)) ? common : std::nullopt;
}

std::set<std::size_t> ports_held_whole(std::span<const Bus* const> buses,
                                       std::span<const Member> all, const Group& group) {
    std::map<std::size_t, std::size_t> alike;
    std::set<std::size_t> ports;
    for (const MemberId id : group.members) {
        const Member& member = all[id];
        const auto& displays = buses[member.port]->settings().displays;
        if (member.settings().model->name == displays.front().model->name &&
            ++alike[member.port] == displays.size()) {
            ports.insert(member.port);
        }
    }
    return ports;
}

}  // namespace

Directory::Directory(std::span<const Bus* const> buses, std::span<const GroupConfig> groups) {
    for (std::size_t port = 0; port < buses.size(); ++port) {
        first_of_port_.push_back(members_.size());
        for (DisplayId id = 0; id < buses[port]->displays().size(); ++id) {
            const Display& display = buses[port]->displays()[id];
            member_by_key_.emplace(display.settings().key, members_.size());
            members_.push_back({port, id, &display});
        }
    }
    for (const GroupConfig& configured : groups) {
        Group group{configured.key};
        for (const std::string& key : configured.displays) {
            group.members.push_back(member_by_key_.at(key));
        }
        if (configured.broadcast) {
            group.broadcast_ports = ports_held_whole(buses, members_, group);
        }
        add_group(std::move(group));
    }
    Group all{"all", std::vector<MemberId>(members_.size())};
    std::iota(all.members.begin(), all.members.end(), 0);
    add_group(std::move(all));
}

void Directory::add_group(Group group) {
    for (const std::string_view name :
         {well_known::power, well_known::source, well_known::volume}) {
        if (auto control = common_control(members_, group, name)) {
            group.controls.push_back(std::move(*control));
        }
    }
    for (const MemberId member : group.members) {
        members_[member].groups.push_back(groups_.size());
    }
    group_by_key_.emplace(group.key, groups_.size());
    groups_.push_back(std::move(group));
}

std::optional<MemberId> Directory::find_member(std::string_view key) const {
    const auto found = member_by_key_.find(key);
    return found != member_by_key_.end() ? std::optional{found->second} : std::nullopt;
}

const Group* Directory::find_group(std::string_view key) const {
    const auto found = group_by_key_.find(key);
    return found != group_by_key_.end() ? &groups_[found->second] : nullptr;
}

std::string Directory::summary(const Group& group) const {
    Json json = Json::object();
    for (const Attribute& control : group.controls) {
        json[control.name()] = json_value(common_value(members_, group, control));
    }
    return serialise(json);
}

}  // namespace d2m

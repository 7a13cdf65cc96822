#include "gateway/bridge/directory.hpp"

#include <algorithm>
#include <numeric>

#include <nlohmann/json.hpp>

#include "adapters/input.hpp"
#include "gateway/bridge/payloads.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// An input keeps a user's name only if every member calls it that.
void keep_common_options(std::vector<Option>& common, const std::vector<Option>& own) {
    const auto find_own = [&](const Option& option) {
        return std::ranges::find(own, option.common_name(), &Option::common_name);
    };
    std::erase_if(common, [&](const Option& option) { return find_own(option) == own.end(); });
    for (Option& option : common) {
        option.name = find_own(option)->name == option.name ? option.name : option.common_name();
    }
}

/// A member's value, as the group calls it.
std::optional<Value> as_in_group(const Attribute& own, const Value& value,
                                 const Attribute& control) {
    const auto option = std::ranges::find(own.encoding.options, to_text(value), &Option::name);
    const auto named = parse_value(
        control, option != own.encoding.options.end() ? option->common_name() : to_text(value));
    return named ? std::optional{*named} : std::nullopt;
}

std::optional<Attribute> common_control(std::span<const Member> all, const Group& group,
                                        std::string_view name) {
    std::optional<Attribute> common;
    for (const MemberId member : group.members) {
        const DisplaySettings& settings = all[member].settings();
        const auto id = settings.find_offered(name);
        if (!id || !settings.model->attributes[*id].write) {
            continue;
        }
        const Attribute& own = settings.model->attributes[*id];
        Encoding& values = (common ? *common : common.emplace(own)).encoding;
        keep_common_options(values.options, own.encoding.options);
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
        const auto value = as_in_group(display.settings().model->attributes[*id],
                                       *display.readings().value(*id), control);
        if (!value || (common && common != value)) {
            return control.meaning.kind == Kind::on_off ? std::optional<Value>{value_on}
                                                        : std::nullopt;
        }
        common = value;
    }
    return common;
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

Directory::Directory(std::span<const Bus* const> buses, std::span<const GroupConfig> groups,
                     const Schedules& schedules)
    : schedules_(&schedules) {
    for (std::size_t port = 0; port < buses.size(); ++port) {
        first_of_port_.push_back(members_.size());
        for (DisplayId id = 0; id < buses[port]->displays().size(); ++id) {
            const Display& display = buses[port]->displays()[id];
            member_by_key_.emplace(display.settings().key, members_.size());
            members_.push_back({port, id, &display});
            for (const Attribute& attribute : display.settings().model->attributes) {
                if (attribute.listed_in) {
                    follow_list(members_.size() - 1, *attribute.listed_in);
                }
            }
        }
    }
    for (const GroupConfig& configured : groups) {
        Group group{configured.key};
        for (const std::string& key : configured.displays) {
            group.members.push_back(member_by_key_.at(key));
        }
        for (const auto& [key, place] : configured.places()) {
            group.places[member_by_key_.at(key)] = place;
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

std::optional<std::size_t> Directory::find_schedule(std::string_view key) const {
    const auto& all = schedules_->statuses();
    const auto found = std::ranges::find_if(
        all, [&](const Schedules::Status& each) { return each.config.key == key; });
    return found != all.end() ? std::optional{static_cast<std::size_t>(found - all.begin())}
                              : std::nullopt;
}

std::vector<std::string> Directory::names() const {
    std::vector<std::string> names;
    names.reserve(members_.size() + groups_.size() + schedules_->statuses().size());
    for (const Member& member : members_) {
        names.push_back(member.settings().key);
    }
    for (const Group& group : groups_) {
        names.push_back(group.key);
    }
    for (const Schedules::Status& schedule : schedules_->statuses()) {
        names.push_back(schedule.config.key);
    }
    return names;
}

bool Directory::follow_list(MemberId id, AttributeId list) {
    constexpr std::size_t most_models = 1000;
    Member& member = members_[id];
    const DisplaySettings& whole = member.display->settings();
    const auto& attributes = whole.model->attributes;
    const auto listed = std::ranges::find(attributes, list, &Attribute::listed_in);
    const auto& text = member.display->readings().value(list);
    if (listed == attributes.end() || !text) {
        return false;
    }
    const std::string codes = " " + to_lower(to_text(*text)) + " ";
    OptionNames names;
    for (const Option& option : listed->encoding.options) {
        if (codes.contains(" " + to_lower(option.spelling) + " ")) {
            names[option.name] = option.name;
        }
    }
    const std::tuple key{whole.model.get(), static_cast<AttributeId>(listed - attributes.begin()),
                         names};
    if (names.empty() ||
        (narrowed_models_.size() == most_models && !narrowed_models_.contains(key))) {
        return false;
    }
    auto& model = narrowed_models_[key];
    model = model ? model : with_options(*whole.model, std::get<1>(key), names);
    if (model == member.settings().model) {
        return false;
    }
    DisplaySettings narrowed = whole;
    narrowed.model = model;
    member.narrowed = std::make_shared<DisplaySettings>(std::move(narrowed));
    return true;
}

std::string Directory::summary(const Group& group) const {
    Json json = Json::object();
    for (const Attribute& control : group.controls) {
        json[control.name()] = json_value(common_value(members_, group, control));
    }
    return serialise(json);
}

}  // namespace d2m

#include "gateway/bridge/directory.hpp"

#include <algorithm>
#include <cassert>
#include <ranges>

#include <nlohmann/json.hpp>

#include "adapters/model/input.hpp"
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
        if (find_own(option)->name != option.name) {
            option.name = option.common_name();
        }
    }
}

std::optional<Attribute> common_control(const Group& group, std::string_view name) {
    std::optional<Attribute> common;
    const DisplaySettings* last = nullptr;
    for (const Member* member : group.members) {
        const DisplaySettings& settings = member->settings();
        if (last != nullptr && last->model == settings.model && last->offered == settings.offered) {
            continue;
        }
        last = &settings;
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

std::optional<std::string> vote_of(const Display& display, std::string_view name) {
    const Model& model = *display.settings().model;
    const auto id = model.find(name);
    if (!id || !display.online() || !display.readings().value(*id)) {
        return std::nullopt;
    }
    const std::string text = to_text(*display.readings().value(*id));
    const std::vector<Option>& options = model.attributes[*id].encoding.options;
    const auto option = std::ranges::find(options, text, &Option::name);
    return option != options.end() ? option->common_name() : text;
}

/// `step` is 1 to count a member's votes in, and -1 to count them out.
void count(const Member& member, Group& group, int step) {
    for (std::size_t index = 0; index < summarised.size(); ++index) {
        const auto& vote = member.votes.at(index);
        if (!vote) {
            continue;
        }
        auto& tally = group.tallies.at(index);
        tally[*vote] += step;
        if (tally[*vote] == 0) {
            tally.erase(*vote);
        }
    }
}

}  // namespace

std::string Group::summary() const {
    Json json = Json::object();
    for (const Attribute& control : controls) {
        const auto& tally = tallies.at(static_cast<std::size_t>(
            std::ranges::find(summarised, control.name()) - summarised.begin()));
        Json& common = json[control.name()];
        if (tally.size() > 1 && control.meaning.kind == Kind::on_off) {
            common = value_on;
        } else if (tally.size() == 1) {
            const auto value = parse_value(control, tally.begin()->first);
            common = value ? json_value(*value) : Json();
        }
    }
    return serialise(json);
}

void Directory::apply(const ChangeSet& changes, const RunningDisplays& displays) {
    config_ = changes.after;
    narrowed_models_.clear();
    for (const GroupConfig* removed : changes.groups.removed) {
        remove(*removed);
    }
    for (const auto& [before, after] : changes.groups.updated) {
        remove(*before);
    }
    for (const PlacedDisplay& removed : changes.displays.removed) {
        assert(members_.at(removed.settings->key).groups.empty());
        members_.erase(removed.settings->key);
    }
    for (const PlacedDisplay& placed : changes.displays.present()) {
        put(placed, displays.at(placed.settings->key));
    }
    for (const GroupConfig* group : changes.groups.present()) {
        add(*group);
    }
}

void Directory::put(const PlacedDisplay& placed, const RunningDisplay& running) {
    Member& member =
        members_.try_emplace(placed.settings->key, running, placed.port->bus.port).first->second;
    member.narrowed.reset();
    for (const Attribute& attribute : member.display->settings().model->attributes) {
        if (attribute.listed_in) {
            follow_list(member, *attribute.listed_in);
        }
    }
    recount(member);
}

void Directory::add(const GroupConfig& config) {
    Group& group = groups_[config.key] = {
        .key = config.key, .may_broadcast = config.broadcast, .places = config.places()};
    for (const std::string& key : config.displays) {
        Member& member = members_.at(key);
        group.members.push_back(&member);
        member.groups.push_back(&group);
        count(member, group, 1);
    }
    for (const std::string_view name : summarised) {
        if (auto control = common_control(group, name)) {
            group.controls.push_back(std::move(*control));
        }
    }
}

void Directory::remove(const GroupConfig& config) {
    Group& group = groups_[config.key];
    for (Member* member : group.members) {
        std::erase(member->groups, &group);
    }
    groups_.erase(config.key);
}

void Directory::recount(Member& member) {
    for (Group* group : member.groups) {
        count(member, *group, -1);
    }
    std::ranges::transform(summarised, member.votes.begin(),
                           [&](std::string_view name) { return vote_of(*member.display, name); });
    for (Group* group : member.groups) {
        count(member, *group, 1);
    }
}

const Member* Directory::find_member(std::string_view key) const {
    const auto found = members_.find(std::string{key});
    return found != members_.end() ? &found->second : nullptr;
}

const Group* Directory::find_group(std::string_view key) const {
    const auto found = groups_.find(key);
    return found != groups_.end() ? &found->second : nullptr;
}

std::vector<std::string> Directory::names() const {
    std::vector<std::string> names = display_names();
    std::ranges::copy(std::views::keys(groups_), std::back_inserter(names));
    std::ranges::transform(config_->schedules, std::back_inserter(names), &ScheduleConfig::key);
    return names;
}

bool Directory::follow_list(Member& member, AttributeId list) {
    constexpr std::size_t most_models = 1000;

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
    if (!model) {
        model = with_options(*whole.model, std::get<1>(key), names);
    }
    if (model == member.settings().model) {
        return false;
    }
    DisplaySettings narrowed = whole;
    narrowed.model = model;
    member.narrowed = std::make_shared<DisplaySettings>(std::move(narrowed));
    return true;
}

}  // namespace d2m

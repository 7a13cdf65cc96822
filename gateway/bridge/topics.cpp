#include "gateway/bridge/topics.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace d2m {
namespace {

/// A display's page starts with `info`, so that its values can be understood. It ends with
/// `availability`, so that `online` follows the values.
constexpr std::size_t info_topic = 0;
constexpr std::size_t first_value_topic = 1;

std::vector<std::string> keys_of(const std::vector<Member>& members) {
    std::vector<std::string> keys(members.size());
    std::ranges::transform(members, keys.begin(),
                           [](const Member& member) { return member.settings().key; });
    return keys;
}

}  // namespace

Topics::Topics(const Config& config, std::vector<const Bus*> buses, const Directory& directory,
               const Identity& identity, TimePoint now)
    : base_(config.base_topic() + "/"),
      buses_(std::move(buses)),
      directory_(&directory),
      info_{topic("bridge", "info"),
            bridge_info_payload(identity, config.gateway_id, keys_of(directory.members()),
                                config.groups),
            true},
      health_(buses_.size(), now),
      summaries_(directory.groups().size()) {}

std::string Topics::topic(std::string_view name, std::string_view leaf) const {
    return fmt::format("{}{}/{}", base_, name, leaf);
}

std::vector<std::string_view> Topics::levels_of(std::string_view topic) const {
    return topic.starts_with(base_) ? split(topic.substr(base_.size()), '/')
                                    : std::vector<std::string_view>{};
}

std::vector<std::string> Topics::command_filters(bool has_wildcards) const {
    if (has_wildcards) {
        return {topic("+", "+/set"), topic("+", "set"), topic("+", "get")};
    }
    std::set<std::string> filters;
    const auto add = [&](std::string_view name, const DisplaySettings& settings) {
        filters.insert({topic(name, "set"), topic(name, "get")});
        const auto& attributes = settings.model->attributes;
        for (AttributeId id = 0; id < attributes.size(); ++id) {
            if (settings.offered[id] && attributes[id].write) {
                filters.insert(topic(name, attributes[id].name() + "/set"));
            }
        }
    };
    for (const Member& member : directory_->members()) {
        add(member.settings().key, member.settings());
        for (const std::size_t group : member.groups) {
            add(directory_->groups()[group].key, member.settings());
        }
    }
    return {filters.begin(), filters.end()};
}

bool Topics::has_name(std::string_view name) const {
    return name == "bridge" || directory_->find_member(name) ||
           directory_->find_group(name) != nullptr;
}

bool Topics::has_topic(std::string_view name, std::string_view leaf) const {
    if (const auto member = directory_->find_member(name)) {
        const DisplaySettings& settings = directory_->members()[*member].settings();
        const auto id = settings.model->find(leaf);
        return leaf == "state" || leaf == "info" || leaf == "availability" ||
               leaf == offline_reason_leaf ||
               (leaf == live_power_leaf && has_live_power(settings)) ||
               (id && settings.offered[*id]);
    }
    return name == "bridge" || (directory_->find_group(name) != nullptr && leaf == "summary");
}

std::vector<std::size_t> Topics::topics_per_page() const {
    std::vector<std::size_t> counts(bridge_page(), 1);
    for (MemberId member = 0; member < directory_->members().size(); ++member) {
        counts[member] = availability_slot(member).topic + 1;
    }
    counts.push_back(bridge_availability_slot().topic + 1);
    return counts;
}

std::size_t Topics::bridge_page() const {
    return summary_slot(directory_->groups().size()).page;
}

Slot Topics::info_slot(MemberId member) {
    return {member, info_topic};
}

Slot Topics::value_slot(MemberId member, AttributeId attribute) {
    return {member, first_value_topic + attribute};
}

Slot Topics::state_slot(MemberId member) const {
    return value_slot(member, directory_->members()[member].settings().model->attributes.size());
}

Slot Topics::live_power_slot(MemberId member) const {
    return {member, state_slot(member).topic + 1};
}

Slot Topics::reason_slot(MemberId member) const {
    return {member, state_slot(member).topic + 2};
}

Slot Topics::availability_slot(MemberId member) const {
    return {member, state_slot(member).topic + 3};
}

Slot Topics::summary_slot(std::size_t group) const {
    return {directory_->members().size() + group, 0};
}

Message Topics::last_will() const {
    return {topic("bridge", "availability"), "offline", true};
}

void Topics::forget_summaries() {
    std::ranges::fill(summaries_, "");
}

std::optional<Message> Topics::render(Slot slot, std::uint64_t dropped_results, TimePoint now) {
    const std::size_t displays = directory_->members().size();
    if (slot.page < bridge_page()) {
        return slot.page < displays ? render_display(slot) : render_summary(slot.page - displays);
    }
    if (slot.topic == bridge_info_slot().topic) {
        return info_;
    }
    if (slot.topic == bridge_health_slot().topic) {
        return Message{topic("bridge", "health"), health_.report(buses_, dropped_results, now),
                       true};
    }
    return is_stopping_ ? std::nullopt : std::optional{Message{last_will().topic, "online", true}};
}

std::optional<Message> Topics::render_display(Slot slot) {
    const Member& member = directory_->members()[slot.page];
    const DisplaySettings& settings = member.settings();
    const Readings& readings = member.display->readings();
    const auto retained = [&](std::string_view leaf, std::string payload) {
        return Message{topic(settings.key, leaf), std::move(payload), true};
    };
    if (slot.topic == info_topic) {
        return retained("info", info_writer_.write(settings, buses_[member.port]->settings().port));
    }
    if (slot.topic == availability_slot(slot.page).topic) {
        return retained("availability", member.display->online() ? "online" : "offline");
    }
    if (slot.topic == reason_slot(slot.page).topic) {
        const std::string& reason = member.display->offline_reason();
        return member.display->online() || !reason.empty()
                   ? std::optional{retained(offline_reason_leaf, reason)}
                   : std::nullopt;
    }
    if (slot.topic == live_power_slot(slot.page).topic) {
        return has_live_power(settings)
                   ? std::optional{retained(live_power_leaf, live_power_payload(*member.display))}
                   : std::nullopt;
    }
    if (slot.topic == state_slot(slot.page).topic) {
        return readings.has_any()
                   ? std::optional{retained("state", state_payload(settings, readings))}
                   : std::nullopt;
    }
    const AttributeId id = slot.topic - first_value_topic;
    if (!settings.offered[id] || !readings.has_word_on(id)) {
        return std::nullopt;
    }
    const auto& value = readings.value(id);
    return retained(settings.model->attributes[id].name(), value ? to_text(*value) : "");
}

std::optional<Message> Topics::render_summary(std::size_t group) {
    const Group& described = directory_->groups()[group];
    std::string summary = directory_->summary(described);
    if (std::exchange(summaries_[group], summary) == summary) {
        return std::nullopt;
    }
    return Message{topic(described.key, "summary"), std::move(summary), true};
}

}  // namespace d2m

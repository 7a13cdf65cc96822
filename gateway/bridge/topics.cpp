#include "gateway/bridge/topics.hpp"

#include <algorithm>

#include "gateway/bridge/command_parser.hpp"
#include "gateway/bridge/schedule_payloads.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// A display's page starts with `info`, so that its values can be understood. It ends with
/// `availability`, so that `online` follows the values.
constexpr std::size_t info_topic = 0;
constexpr std::size_t first_value_topic = 1;

constexpr std::array<std::string_view, 4> leaves_of_every_display{"state", "info", "availability",
                                                                  offline_reason_leaf};

std::vector<std::string> keys_of(const std::vector<Member>& members) {
    return names_of(members, [](const Member& member) { return member.settings().key; });
}

}  // namespace

Topics::Topics(const Config& config, std::vector<const Bus*> buses, const Directory& directory,
               const Identity& identity, HealthReporter& health)
    : base_(config.base_topic() + "/"),
      buses_(std::move(buses)),
      directory_(&directory),
      info_{topic("bridge", "info"),
            bridge_info_payload(identity, config, keys_of(directory.members())), true},
      health_(&health),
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
        if (!directory_->schedules().presets().empty()) {
            filters.insert(topic(name, fmt::format("{}/set", preset_leaf)));
        }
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
    for (const Group& group : directory_->groups()) {
        if (!group.places.empty()) {
            filters.insert(topic(group.key, fmt::format("{}/set", well_known::wall_enabled)));
        }
    }
    for (const Schedules::Status& schedule : directory_->schedules().statuses()) {
        filters.insert(topic(schedule.config.key, "paused/set"));
    }
    return {filters.begin(), filters.end()};
}

bool Topics::has_name(std::string_view name) const {
    return name == "bridge" || directory_->find_member(name) ||
           directory_->find_group(name) != nullptr || directory_->find_schedule(name);
}

bool Topics::has_topic(std::string_view name, std::string_view leaf) const {
    if (const auto member = directory_->find_member(name)) {
        const DisplaySettings& settings = directory_->members()[*member].settings();
        return std::ranges::find(leaves_of_every_display, leaf) != leaves_of_every_display.end() ||
               (leaf == live_power_leaf && has_live_power(settings)) || settings.find_offered(leaf);
    }
    if (directory_->find_schedule(name)) {
        return leaf == "status" || leaf == "week";
    }
    return name == "bridge" || (directory_->find_group(name) != nullptr && leaf == "summary");
}

bool Topics::is_in_use(std::string_view topic) const {
    const auto levels = levels_of(topic);
    return levels.size() == 2 && has_topic(levels[0], levels[1]);
}

std::vector<std::string> Topics::topics_of(const std::string& name) const {
    std::vector<std::string> leaves{"summary", "status", "week"};
    if (const auto member = directory_->find_member(name)) {
        leaves = directory_->members()[*member].settings().model->attribute_names();
        leaves.insert(leaves.end(), leaves_of_every_display.begin(), leaves_of_every_display.end());
        leaves.emplace_back(live_power_leaf);
    }
    std::vector<std::string> topics;
    for (const std::string& leaf : leaves) {
        if (has_topic(name, leaf)) {
            topics.push_back(topic(name, leaf));
        }
    }
    return topics;
}

std::vector<std::size_t> Topics::topics_per_page() const {
    std::vector<std::size_t> counts(bridge_page(), 1);
    for (MemberId member = 0; member < directory_->members().size(); ++member) {
        counts[member] = availability_slot(member).topic + 1;
    }
    std::ranges::fill(std::span{counts}.subspan(week_slot(0).page), status_slot(0).topic + 1);
    counts.push_back(bridge_availability_slot().topic + 1);
    return counts;
}

std::size_t Topics::bridge_page() const {
    return week_slot(directory_->schedules().statuses().size()).page;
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

Slot Topics::week_slot(std::size_t schedule) const {
    return {summary_slot(directory_->groups().size()).page + schedule, 0};
}

Message Topics::last_will() const {
    return {topic("bridge", "availability"), "offline", true};
}

void Topics::forget_summaries() {
    std::ranges::fill(summaries_, "");
}

std::optional<Message> Topics::render(Slot slot, std::uint64_t dropped_results, TimePoint now) {
    const std::size_t displays = directory_->members().size();
    if (slot.page < week_slot(0).page) {
        return slot.page < displays ? render_display(slot) : render_summary(slot.page - displays);
    }
    if (slot.page < bridge_page()) {
        return render_schedule(slot);
    }
    if (slot.topic == bridge_info_slot().topic) {
        return info_;
    }
    if (slot.topic == bridge_health_slot().topic) {
        return Message{topic("bridge", "health"),
                       health_->report(buses_, directory_->schedules(), dropped_results, now),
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

Message Topics::render_schedule(Slot slot) const {
    const Schedules& schedules = directory_->schedules();
    const std::size_t schedule = slot.page - week_slot(0).page;
    const std::string& key = schedules.statuses()[schedule].config.key;
    return slot.topic == week_slot(schedule).topic
               ? Message{topic(key, "week"), week_payload(schedules, schedule), true}
               : Message{topic(key, "status"), status_payload(schedules, schedule), true};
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

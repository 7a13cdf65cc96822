#include "gateway/bridge/topics.hpp"

#include <algorithm>

#include "gateway/bridge/command_parser.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::vector<Slot> display_slots(const DisplaySettings& display) {
    std::vector<Slot> slots{
        {Leaf::info}, {Leaf::state}, {Leaf::reason}, {Leaf::screen_status}, {Leaf::availability}};
    if (has_live_power(display)) {
        slots.push_back({Leaf::live_power});
    }
    if (display.watts) {
        slots.push_back({Leaf::energy});
    }
    for (std::size_t id = 0; id < display.offered.size(); ++id) {
        if (display.offered[id]) {
            slots.push_back({Leaf::value, static_cast<std::uint16_t>(id)});
        }
    }
    return slots;
}

/// Only a value needs the display.
std::string_view leaf_name(Slot slot, const DisplaySettings* display) {
    constexpr std::array<std::string_view, 12> names{"info",
                                                     "",
                                                     "state",
                                                     live_power_leaf,
                                                     offline_reason_leaf,
                                                     screen_status_leaf,
                                                     energy_leaf,
                                                     "health",
                                                     "summary",
                                                     "week",
                                                     "status",
                                                     "availability"};
    return slot.leaf == Leaf::value ? display->model->attributes[slot.attribute].name()
                                    : names.at(std::to_underlying(slot.leaf));
}

}  // namespace

void Topics::follow_config(const Identity& identity) {
    base_ = directory_->config().base_topic() + "/";
    info_ = {topic("bridge", "info"), bridge_info_payload(identity, directory_->config()), true};
    forget_summaries();
}

std::string Topics::topic(std::string_view name, std::string_view leaf) const {
    return fmt::format("{}{}/{}", base_, name, leaf);
}

std::vector<std::string_view> Topics::levels_of(std::string_view topic) const {
    return topic.starts_with(base_) ? split(topic.substr(base_.size()), '/')
                                    : std::vector<std::string_view>{};
}

std::vector<std::string> Topics::command_filters(bool has_wildcards) const {
    const Config& config = directory_->config();
    std::vector<std::string> for_setup;
    for (const std::string_view operation : split(has_wildcards ? "+" : setup_operations, ' ')) {
        if (config.setup.is_enabled) {
            for_setup.push_back(fmt::format("{}/request/{}", config.setup_topic(), operation));
        }
    }
    if (has_wildcards) {
        for_setup.insert(for_setup.begin(),
                         {topic("+", "+/set"), topic("+", "set"), topic("+", "get")});
        return for_setup;
    }
    std::set<std::string> filters{for_setup.begin(), for_setup.end()};
    const auto add = [&](std::string_view name, const DisplaySettings& settings) {
        filters.insert({topic(name, "set"), topic(name, "get")});
        if (!config.presets.empty()) {
            filters.insert(topic(name, fmt::format("{}/set", preset_leaf)));
        }
        const auto& attributes = settings.model->attributes;
        for (AttributeId id = 0; id < attributes.size(); ++id) {
            if (settings.offered[id] && attributes[id].write) {
                filters.insert(topic(name, attributes[id].name() + "/set"));
            }
        }
    };
    for (const std::string& name : directory_->display_names()) {
        const Member& member = *directory_->find_member(name);
        add(name, member.settings());
        for (const Group* group : member.groups) {
            add(group->key, member.settings());
        }
    }
    for (const GroupConfig& group : config.groups) {
        if (!group.layout.empty()) {
            filters.insert(topic(group.key, fmt::format("{}/set", well_known::wall_enabled)));
        }
    }
    for (const ScheduleConfig& schedule : config.schedules) {
        filters.insert({topic(schedule.key, "paused/set"), topic(schedule.key, "hold/set"),
                        topic(schedule.key, "set")});
    }
    filters.insert(topic("bridge", "get"));
    return {filters.begin(), filters.end()};
}

std::vector<Slot> Topics::slots_of(std::string_view name) const {
    if (const Member* member = directory_->find_member(name)) {
        return display_slots(member->settings());
    }
    if (directory_->find_group(name) != nullptr) {
        return {{Leaf::summary}};
    }
    if (directory_->schedules().find(name) != nullptr) {
        return {{Leaf::week}, {Leaf::status}};
    }
    return name == "bridge" ? std::vector<Slot>{{Leaf::info}, {Leaf::health}, {Leaf::availability}}
                            : std::vector<Slot>{};
}

bool Topics::has_topic(std::string_view name, std::string_view leaf) const {
    const Member* member = directory_->find_member(name);
    const DisplaySettings* settings = member != nullptr ? &member->settings() : nullptr;
    return name == "bridge" || std::ranges::any_of(slots_of(name), [&](Slot slot) {
               return leaf_name(slot, settings) == leaf;
           });
}

bool Topics::is_in_use(std::string_view topic) const {
    const auto levels = levels_of(topic);
    return levels.size() == 2 && has_topic(levels[0], levels[1]);
}

std::vector<std::string> Topics::former_topics(const ChangeSet& changes) const {
    std::vector<std::string> topics;
    std::vector<PlacedDisplay> displays = changes.displays.removed;
    for (const auto& [before, after] : changes.displays.updated) {
        displays.push_back(before);
    }
    for (const auto& [port, settings] : displays) {
        for (const Slot slot : display_slots(*settings)) {
            topics.push_back(topic(settings->key, leaf_name(slot, settings)));
        }
    }
    for (const GroupConfig* group : changes.groups.removed) {
        topics.push_back(topic(group->key, "summary"));
    }
    for (const ScheduleConfig* schedule : changes.schedules.removed) {
        topics.insert(topics.end(), {topic(schedule->key, "week"), topic(schedule->key, "status")});
    }
    return topics;
}

std::optional<Message> Topics::render(const std::string& name, Slot slot,
                                      std::uint64_t dropped_results, TimePoint now) {
    const Schedules& schedules = directory_->schedules();
    const Member* member = directory_->find_member(name);
    std::optional<std::string> payload;
    if (member != nullptr) {
        payload = display_payload(*member, slot);
    } else if (slot.leaf == Leaf::summary) {
        if (const std::string summary = directory_->find_group(name)->summary();
            summary != summaries_[name]) {
            payload = summaries_[name] = summary;
        }
    } else if (slot.leaf == Leaf::week) {
        payload = week_payload(*schedules.find(name), schedules.zone());
    } else if (slot.leaf == Leaf::status) {
        payload = status_payload(*schedules.find(name), schedules.zone());
    } else if (slot.leaf == Leaf::health) {
        payload = health_->go_on(*ports_, schedules, dropped_results, now);
    } else if (slot.leaf == Leaf::info) {
        payload = info_.payload;
    } else if (!is_stopping_) {
        payload = "online";
    }
    if (!payload) {
        return std::nullopt;
    }
    return Message{topic(name, leaf_name(slot, member != nullptr ? &member->settings() : nullptr)),
                   std::move(*payload), true};
}

std::optional<std::string> Topics::display_payload(const Member& member, Slot slot) {
    const DisplaySettings& settings = member.settings();
    const Display& display = *member.display;
    const Readings& readings = display.readings();
    if (slot.leaf == Leaf::info) {
        return info_writer_.write(settings, member.port);
    }
    if (slot.leaf == Leaf::availability) {
        return display.online() ? "online" : "offline";
    }
    if (slot.leaf == Leaf::screen_status) {
        return screen_status_payload(directory_->screens().report_of(settings.key),
                                     directory_->schedules());
    }
    if (slot.leaf == Leaf::energy && settings.watts) {
        return fmt::format("{:.3f}", directory_->screens().meters().kilowatt_hours(settings.key));
    }
    if (slot.leaf == Leaf::live_power && has_live_power(settings)) {
        return live_power_payload(display);
    }
    if (slot.leaf == Leaf::reason &&
        (member.has_predecessor || display.online() || !display.offline_reason().empty())) {
        return display.offline_reason();
    }
    if (slot.leaf == Leaf::state && (member.has_predecessor || readings.has_any())) {
        return state_payload(settings, readings);
    }
    if (slot.leaf == Leaf::value && settings.offered[slot.attribute] &&
        (member.has_predecessor || readings.has_word_on(slot.attribute))) {
        return to_text(readings.value(slot.attribute).value_or(""));
    }
    return std::nullopt;
}

}  // namespace d2m

#include "gateway/bridge/announcer.hpp"

#include <algorithm>

#include "gateway/bridge/command_parser.hpp"
#include "gateway/bridge/discovery_edits.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr Duration settle_time = 1s;
/// For Home Assistant to subscribe to what it has just discovered.
constexpr Duration time_to_subscribe = 3s;
constexpr std::size_t most_retired = 100;
constexpr std::size_t most_gone = 20'000;

}  // namespace

Announcer::Announcer(DiscoveryState& state, const Directory& directory, const BrokerLimits& limits,
                     log::Once& once)
    : state_(&state), directory_(&directory), limits_(limits), once_(&once) {
    // First, as the others name it as their `via_device`. It is watched even when discovery is
    // switched off, to learn whether that has been on before.
    line_up("bridge", true);
    if (state.config.enabled) {
        ready_.emplace_back(Subscribe{state.config.status_topic, 0});
        line_up_devices(true);
    }
    for (const std::string& topic : state.old_topics) {
        if (const auto name = state.discovery.name_in(topic)) {
            name_has_gone(*name);
        } else if (limits.delivery.retain) {
            ready_.emplace_back(Message{topic, "", true});
        }
    }
}

void Announcer::line_up(const std::string& name, bool watches) {
    if (in_line_.insert(name).second) {
        line_.push_back({name, watches});
    }
}

void Announcer::line_up_devices(bool watches) {
    for (const std::string& name : directory_->names()) {
        line_up(name, watches);
    }
}

void Announcer::announce(const std::string& name, TimePoint now) {
    if (state_->config.enabled) {
        due_names_.insert(name);
        due_ = std::min(due_, now + settle_time);
    }
}

void Announcer::name_has_gone(const std::string& name) {
    if (gone_.size() == most_gone) {
        gone_.erase(gone_.begin());
    }
    gone_.insert(name);
    line_up(name, !state_->config.enabled || gone_.size() <= most_retired);
}

void Announcer::name_has_changed(const std::string& name) {
    gone_.erase(name);
    if (state_->config.enabled) {
        line_up(name, true);
    }
}

std::optional<Message> Announcer::announcement(std::string_view name) const {
    const Discovery& discovery = state_->discovery;
    const auto retained = [&](std::string document) {
        return Message{discovery.topic_of(name), std::move(document), true};
    };
    if (!state_->config.enabled) {
        return std::nullopt;
    }
    if (name == "bridge") {
        return retained(discovery.describe_bridge());
    }
    if (const Member* member = directory_->find_member(name)) {
        return retained(discovery.describe(*member, presets_for({&member, 1})));
    }
    if (const Schedules::Schedule* schedule = directory_->schedules().find(name)) {
        return retained(discovery.describe(schedule->config));
    }
    const Group* group = directory_->find_group(name);
    if (group == nullptr || group->controls.empty() ||
        (name == "all" && group->members.size() < 2)) {
        return std::nullopt;
    }
    return retained(discovery.describe(*group, presets_for(group->members)));
}

/// Those that at least one of the displays can do anything with.
std::vector<std::string> Announcer::presets_for(std::span<const Member* const> members) const {
    const auto& presets = directory_->config().presets;
    std::vector<std::string> names;
    for (const Preset& preset : presets) {
        const auto fits = [&](const Member* member) {
            const DisplaySettings& display = member->settings();
            const auto raw =
                with_preset({{{std::string{preset_leaf}, preset.name}}}, display, presets);
            return !display.model->find(preset_leaf) &&
                   !check_command(*raw, display, true).command.assignments.empty();
        };
        if (std::ranges::any_of(members, fits)) {
            names.push_back(preset.name);
        }
    }
    return names;
}

void Announcer::publish(Message document) {
    if (const std::size_t size = packet_size_of(document); size > limits_.packet_size) {
        const auto left_out = trim_document(document.payload, size - limits_.packet_size);
        if (!left_out.empty()) {
            once_->write(
                log::Level::warning, "trimmed",
                fmt::format("{} has {} bytes and the broker takes {}, so it and others like it are "
                            "shortened, and Home Assistant lacks {}; raise the broker's packet "
                            "size limit and any max_packet_size in [mqtt]",
                            document.topic, size, limits_.packet_size, join(left_out)));
        }
    }
    needs_values_ = needs_values_ || !limits_.delivery.retain;
    ready_.emplace_back(std::move(document));
}

void Announcer::start(const Turn& turn) {
    const std::string topic = state_->discovery.topic_of(turn.name);
    if (turn.watches && may_watch_ && limits_.delivery.retain) {
        ready_.emplace_back(Subscribe{topic, 0});
    }
    if (auto document = announcement(turn.name)) {
        publish(std::move(*document));
    } else if (state_->config.enabled && gone_.contains(turn.name)) {
        ready_.emplace_back(Message{topic, "", true});
    }
    if (turn.watches && may_watch_ && limits_.delivery.retain && gone_.contains(turn.name)) {
        ready_.emplace_back(Unsubscribe{topic});
    }
}

std::optional<BrokerRequest::What> Announcer::next(TimePoint now) {
    for (; ready_.empty() && !line_.empty(); line_.pop_front()) {
        in_line_.erase(line_.front().name);
        start(line_.front());
    }
    if (ready_.empty()) {
        if (needs_values_) {
            needs_values_ = false;
            values_due_ = now + (limits_.delivery.retain ? settle_time : time_to_subscribe);
        }
        return std::nullopt;
    }
    BrokerRequest::What request = std::move(ready_.front());
    ready_.pop_front();
    return request;
}

void Announcer::received(const Message& message, TimePoint now) {
    const Discovery& discovery = state_->discovery;
    if (state_->config.enabled && message.topic == state_->config.status_topic &&
        message.payload == "online" && !message.retained) {
        has_restarted_ = true;
        // The gateways of a fleet each take their own moment.
        const auto spread = std::hash<std::string>{}(discovery.id_of("bridge")) % 2000;
        due_ = std::min(due_, now + settle_time + std::chrono::milliseconds{spread});
    }
    const auto name = message.retained || message.payload.empty() ? discovery.name_in(message.topic)
                                                                  : std::nullopt;
    if (name && message.retained) {
        if (*name == "bridge" && !state_->config.enabled) {
            line_up_devices(true);
        }
        if (retire(*name, message) && state_->config.enabled &&
            state_->retired.size() < most_retired) {
            state_->retired.emplace(*name, Message{message.topic, message.payload});
        }
    } else if (name && !gone_.contains(*name)) {
        announce(*name, now);  // Deleting one entity in Home Assistant blanks its whole device.
    }
}

/// Removes whatever an older document has that is no longer there. False if there is nothing.
bool Announcer::retire(const std::string& name, const Message& older) {
    auto present = announcement(name);
    if (!present) {
        // Unless `start` has just done it.
        if (!older.retained || !state_->config.enabled || !gone_.contains(name)) {
            ready_.emplace_back(Message{older.topic, "", true});
        }
        return true;
    }
    const auto removals = present->payload != older.payload
                              ? removal_payloads(older.payload, present->payload)
                              : std::vector<std::string>{};
    for (const std::string& payload : removals) {
        publish({older.topic, payload});
    }
    if (!removals.empty()) {
        publish(std::move(*present));
    }
    return !removals.empty();
}

bool Announcer::advance(TimePoint now) {
    if (now >= due_) {
        due_ = never;
        if (has_restarted_) {
            has_restarted_ = false;
            needs_values_ = true;
            publish(*announcement("bridge"));
            // Home Assistant may have been down at the removal, and removes only what it has
            // discovered since it started. So it is shown the older document once more.
            for (const auto& [name, older] : std::exchange(state_->retired, {})) {
                publish(older);
                retire(name, older);
            }
            line_up_devices(false);
        }
        for (const std::string& name : std::exchange(due_names_, {})) {
            line_up(name, false);
        }
    }
    if (now < values_due_) {
        return false;
    }
    values_due_ = never;
    return true;
}

}  // namespace d2m

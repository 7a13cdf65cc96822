#include "gateway/bridge/announcer.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr Duration settle_time = 1s;
constexpr std::size_t most_retired = 100;

}  // namespace

Announcer::Announcer(const Config& config, const Directory& directory, std::string version,
                     BrokerSession& session, Outbox& outbox)
    : config_(config.home_assistant),
      directory_(&directory),
      discovery_(config, std::move(version)),
      session_(&session),
      outbox_(&outbox) {}

std::optional<Message> Announcer::announcement(std::string_view name) const {
    const auto retained = [&](std::string document) {
        return Message{discovery_.topic_of(name), std::move(document), true};
    };
    if (!config_.enabled) {
        return std::nullopt;
    }
    if (name == "bridge") {
        return retained(discovery_.describe_bridge());
    }
    if (const auto member = directory_->find_member(name)) {
        return retained(discovery_.describe(*directory_->members()[*member].display));
    }
    const Group* group = directory_->find_group(name);
    if (group == nullptr || group->controls.empty() ||
        (name == "all" && group->members.size() < 2)) {
        return std::nullopt;
    }
    return retained(discovery_.describe(*group));
}

void Announcer::connected() {
    gone_.clear();
    pending_ = {};
    due_ = never;
    // Even when switched off, to learn whether it has been on before.
    session_->watch(discovery_.topic_of("bridge"));
    if (config_.enabled) {
        session_->watch(config_.status_topic);
        watch_devices();
        outbox_->send_early(*announcement("bridge"));  // The others name it as their `via_device`.
    }
}

void Announcer::watch_devices() {
    for (const Member& member : directory_->members()) {
        session_->watch(discovery_.topic_of(member.settings().key));
    }
    for (const Group& group : directory_->groups()) {
        session_->watch(discovery_.topic_of(group.key));
    }
}

void Announcer::name_has_gone(std::string_view name) {
    if (!is_topic_name(name) || !gone_.emplace(name).second) {
        return;
    }
    session_->watch(discovery_.topic_of(name));
    if (config_.enabled) {
        outbox_->send_early({discovery_.topic_of(name), "", true});
    }
}

void Announcer::received(const Message& message, TimePoint now) {
    if (message.topic == config_.status_topic && message.payload == "online" && !message.retained) {
        pending_.republish_everything = true;
        // The gateways of a fleet each take their own moment.
        const auto spread = std::hash<std::string>{}(discovery_.id_of("bridge")) % 2000;
        due_ = std::min(due_, now + settle_time + std::chrono::milliseconds{spread});
    }
    const auto name = message.retained || message.payload.empty()
                          ? discovery_.name_in(message.topic)
                          : std::nullopt;
    if (name && message.retained) {
        if (*name == "bridge" && !config_.enabled) {
            watch_devices();
        }
        if (retire(*name, message) && config_.enabled && retired_.size() < most_retired) {
            retired_.emplace(*name, Message{message.topic, message.payload});
        }
    } else if (name) {
        // Deleting one entity in Home Assistant blanks its whole device.
        pending_.announce.insert(*name);
        due_ = std::min(due_, now + settle_time);
    }
}

/// Removes whatever an older document has that is no longer there. False if there is nothing.
bool Announcer::retire(const std::string& name, const Message& older) {
    auto present = announcement(name);
    if (!present) {
        // Unless `name_has_gone` has just done it.
        if (!older.retained || !config_.enabled || !gone_.contains(name)) {
            outbox_->send_early({older.topic, "", true});
        }
        return true;
    }
    const auto removals = present->payload != older.payload
                              ? removal_payloads(older.payload, present->payload)
                              : std::vector<std::string>{};
    for (const std::string& payload : removals) {
        outbox_->send_early({older.topic, payload});
    }
    if (!removals.empty()) {
        outbox_->send_early(std::move(*present));
    }
    return !removals.empty();
}

Announcer::Actions Announcer::advance(TimePoint now) {
    if (now < due_) {
        return {};
    }
    due_ = never;
    if (pending_.republish_everything || pending_.announce.contains("bridge")) {
        if (auto bridge = announcement("bridge")) {
            outbox_->send_early(std::move(*bridge));
        }
    }
    // Home Assistant may have been down at the removal, and removes only what it has discovered
    // since it started. So it is shown the older document once more.
    if (pending_.republish_everything) {
        for (const auto& [name, older] : std::exchange(retired_, {})) {
            outbox_->send_early(older);
            retire(name, older);
        }
    }
    return std::exchange(pending_, {});
}

}  // namespace d2m

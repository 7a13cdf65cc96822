#include "gateway/bridge/bridge.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace d2m {
namespace {

/// The topics of a display's page, in the order in which they go out. `info` comes early, so that
/// values can be understood, and `availability` last, so that `online` follows the values.
constexpr std::size_t discovery_topic = 0;
constexpr std::size_t info_topic = 1;
constexpr std::size_t value_topic(AttributeId attribute) {
    return attribute + 2;
}
std::size_t state_topic(const Member& member) {
    return value_topic(member.settings().model->attributes.size());
}
std::size_t live_power_topic(const Member& member) {
    return state_topic(member) + 1;
}
std::size_t reason_topic(const Member& member) {
    return state_topic(member) + 2;
}
std::size_t availability_topic(const Member& member) {
    return state_topic(member) + 3;
}

/// A group's page has this after its discovery.
constexpr std::size_t summary_topic = 1;

constexpr std::size_t bridge_info_topic = 0;
constexpr std::size_t bridge_health_topic = 1;
constexpr std::size_t bridge_availability_topic = 2;

/// Room for a command to every display, and for a flood of some 150,000 besides.
std::size_t room_for_results(std::size_t displays) {
    return (std::size_t{4} * 1024 * 1024) + (displays * 1024);
}

/// The report grows with the site, so a large one sends it less often.
Duration health_interval(std::size_t displays) {
    return displays <= 100 ? 10s : 60s;
}

std::vector<std::string> keys_of(const std::vector<Member>& members) {
    std::vector<std::string> keys(members.size());
    std::ranges::transform(members, keys.begin(),
                           [](const Member& member) { return member.settings().key; });
    return keys;
}

}  // namespace

Bridge::Bridge(const Config& config, std::vector<const Bus*> buses, Identity identity,
               TimePoint now)
    : gateway_id_(config.gateway_id),
      base_topic_(config.base_topic()),
      buses_(std::move(buses)),
      directory_(buses_, config.groups),
      info_{
          topic("bridge", "info"),
          bridge_info_payload(identity, gateway_id_, keys_of(directory_.members()), config.groups),
          true},
      outbox_(topics_per_page(), room_for_results(directory_.members().size()),
              [this](std::size_t page, std::size_t index) { return render(page, index); }),
      session_(base_topic_, outbox_),
      announcer_(config, directory_, std::move(identity.version), session_, outbox_),
      health_(buses_.size(), now),
      summaries_(directory_.groups().size()),
      now_(now) {}

std::vector<std::size_t> Bridge::topics_per_page() const {
    std::vector<std::size_t> counts(bridge_page(), summary_topic + 1);
    std::ranges::transform(directory_.members(), counts.begin(),
                           [](const Member& member) { return availability_topic(member) + 1; });
    counts.push_back(bridge_availability_topic + 1);
    return counts;
}

std::string Bridge::topic(std::string_view name, std::string_view leaf) const {
    return fmt::format("{}/{}/{}", base_topic_, name, leaf);
}

Message Bridge::last_will() const {
    return {topic("bridge", "availability"), "offline", true};
}

std::optional<Message> Bridge::render(std::size_t page, std::size_t index) {
    if (page < group_page(0)) {
        return render_display(directory_.members()[page], index);
    }
    return page < bridge_page() ? render_group(page - group_page(0), index) : render_bridge(index);
}

/// What has not been read since the start is left as the broker has it.
std::optional<Message> Bridge::render_display(const Member& member, std::size_t index) const {
    const DisplaySettings& settings = member.settings();
    const Readings& readings = member.display->readings();
    const auto retained = [&](std::string_view leaf, std::string payload) {
        return Message{topic(settings.key, leaf), std::move(payload), true};
    };
    if (index == discovery_topic) {
        return announcer_.announcement(settings.key);
    }
    if (index == info_topic) {
        return retained("info", info_payload(settings, buses_[member.port]->settings().port));
    }
    if (index == availability_topic(member)) {
        return retained("availability", member.display->online() ? "online" : "offline");
    }
    if (index == reason_topic(member)) {
        const std::string& reason = member.display->offline_reason();
        return member.display->online() || !reason.empty()
                   ? std::optional{retained(offline_reason_leaf, reason)}
                   : std::nullopt;
    }
    if (index == live_power_topic(member)) {
        return has_live_power(settings)
                   ? std::optional{retained(live_power_leaf, live_power_payload(*member.display))}
                   : std::nullopt;
    }
    if (index == state_topic(member)) {
        return readings.has_any()
                   ? std::optional{retained("state", state_payload(settings, readings))}
                   : std::nullopt;
    }
    const AttributeId id = index - value_topic(0);
    if (!settings.offered[id] || !readings.has_word_on(id)) {
        return std::nullopt;
    }
    const auto& value = readings.value(id);
    return retained(settings.model->attributes[id].name(), value ? to_text(*value) : "");
}

std::optional<Message> Bridge::render_group(std::size_t group, std::size_t index) {
    const Group& described = directory_.groups()[group];
    if (index == discovery_topic) {
        return announcer_.announcement(described.key);
    }
    std::string summary = directory_.summary(described);
    if (std::exchange(summaries_[group], summary) == summary) {
        return std::nullopt;
    }
    return Message{topic(described.key, "summary"), std::move(summary), true};
}

std::optional<Message> Bridge::render_bridge(std::size_t index) {
    if (index == bridge_info_topic) {
        return info_;
    }
    if (index == bridge_health_topic) {
        return Message{topic("bridge", "health"), health_.report(buses_, outbox_.dropped(), now_),
                       true};
    }
    return stopping_ ? std::nullopt : std::optional{Message{last_will().topic, "online", true}};
}

void Bridge::connected(TimePoint now) {
    session_.connected(info_, now);
    announcer_.connected();
    std::ranges::fill(summaries_, "");
    health_due_ = now + health_interval(directory_.members().size());
}

std::optional<BrokerRequest> Bridge::next_request(TimePoint now) {
    now_ = now;
    if (now >= health_due_ && !stopping_) {
        outbox_.mark(bridge_page(), bridge_health_topic);
        health_due_ = now + health_interval(directory_.members().size());
    }
    follow(announcer_.advance(now));
    return session_.next_request(now);
}

void Bridge::follow(const Announcer::Actions& actions) {
    if (actions.republish_everything) {
        std::ranges::fill(summaries_, "");
        outbox_.mark_all();
    }
    for (const std::string& name : actions.announce) {
        if (const auto member = directory_.find_member(name)) {
            outbox_.mark(*member, discovery_topic);
        } else if (const Group* group = directory_.find_group(name)) {
            outbox_.mark(group_page(static_cast<std::size_t>(group - directory_.groups().data())),
                         discovery_topic);
        }
    }
}

TimePoint Bridge::wake_at() const {
    return std::min({session_.wake_at(), announcer_.wake_at(),
                     session_.is_connected() && !stopping_ ? health_due_ : never});
}

void Bridge::stop() {
    stopping_ = true;
    outbox_.push(bridge_page(), last_will());
}

bool Bridge::has_stopped() const {
    return stopping_ && (!session_.is_connected() || session_.is_drained());
}

void Bridge::report(std::size_t port, std::span<const DisplayEvent> events) {
    for (const auto& [display, what] : events) {
        const MemberId id = directory_.member_at(port, display);
        const Member& member = directory_.members()[id];
        if (const auto* changed = std::get_if<ValueChanged>(&what)) {
            value_changed(id, changed->attribute);
        } else if (const auto* result = std::get_if<Result>(&what)) {
            publish_result(id, {member.settings().model->attributes[result->attribute].name(),
                                result->value, result->status, result->error, result->id});
        } else if (std::holds_alternative<Refreshed>(what)) {
            outbox_.mark(id, state_topic(member));
        } else if (std::holds_alternative<ReasonChanged>(what)) {
            outbox_.mark(id, reason_topic(member));
        } else {
            outbox_.mark(id, live_power_topic(member));
            // The broker may still have a reason from before the gateway started.
            if (member.display->online()) {
                outbox_.mark(id, reason_topic(member));
            }
            outbox_.mark(id, availability_topic(member));
            mark_summaries(member);
        }
    }
}

void Bridge::value_changed(MemberId id, AttributeId attribute) {
    const Member& member = directory_.members()[id];
    const Attribute& changed = member.settings().model->attributes[attribute];
    outbox_.mark(id, value_topic(attribute));
    if (changed.read) {
        outbox_.mark(id, state_topic(member));
    }
    if (attribute == member.settings().model->power) {
        outbox_.mark(id, live_power_topic(member));
    }
    if (changed.name() == well_known::firmware || changed.name() == well_known::serial_number) {
        outbox_.mark(id, discovery_topic);
    } else if (changed.meaning.section == Section::main) {
        mark_summaries(member);
    }
}

void Bridge::mark_summaries(const Member& member) {
    for (const std::size_t group : member.groups) {
        outbox_.mark(group_page(group), summary_topic);
    }
}

void Bridge::publish_result(MemberId member, const Verdict& verdict) {
    const std::string& key = directory_.members()[member].settings().key;
    const bool is_routine = verdict.status == Status::ok || verdict.status == Status::superseded;
    if (const auto level = is_routine ? log::Level::debug : log::Level::info;
        log::enabled(level) && (is_routine || may_complain())) {
        // The reason for a timeout is logged once, when the display goes offline.
        const bool is_explained = !verdict.error.empty() && verdict.status != Status::timeout;
        log::write(level,
                   fmt::format("{}: {}: {}{}", key, quote(verdict.attribute.value_or("set")),
                               to_text(verdict.status), is_explained ? ": " + verdict.error : ""));
    }
    const bool had_dropped = outbox_.dropped() > 0;
    outbox_.push(member, {topic(key, "result"), result_payload(verdict)});
    if (!had_dropped && outbox_.dropped() > 0) {
        log::warning(
            "results come faster than the broker takes them, so the oldest are dropped; "
            "bridge/health counts them");
    }
}

/// Whoever can publish a command must not be able to fill the log with it.
bool Bridge::may_complain() {
    constexpr int most_per_minute = 20;
    if (now_ >= complaints_until_) {
        complaints_until_ = now_ + 1min;
        complaints_ = 0;
    }
    if (++complaints_ == most_per_minute + 1) {
        log::warning(
            "too many failed or ignored commands; the rest of this minute's are not logged");
    }
    return complaints_ <= most_per_minute;
}

std::vector<Dispatch> Bridge::received(const Message& message, TimePoint now) {
    now_ = now;
    const bool was_sweeping = session_.is_sweeping();
    session_.received(message, now);
    if (!message.topic.starts_with(base_topic_ + "/")) {
        announcer_.received(message, now);
        return {};
    }
    const auto levels = split(std::string_view{message.topic}.substr(base_topic_.size() + 1), '/');
    const bool is_get = levels.size() == 2 && levels[1] == "get";
    const bool is_set = (levels.size() == 2 || levels.size() == 3) && levels.back() == "set";
    if (!is_get && !is_set) {
        if (message.topic == info_.topic) {
            watch_for_twin(message);
        } else if (levels.size() == 2 && message.retained) {
            sweep(levels[0], levels[1]);
        }
        return {};
    }
    if (message.retained || (is_set && message.payload.empty())) {
        // The sweep sees a retained command that the subscription to commands will bring again.
        if (!(was_sweeping && message.retained && levels.size() == 2) && may_complain()) {
            log::warning("ignored {} on {}",
                         message.retained ? "a retained command, which may be long out of date,"
                                          : "an empty command",
                         message.topic);
        }
        return {};
    }
    return take_command(levels, message.payload);
}

std::vector<Dispatch> Bridge::take_command(std::span<const std::string_view> levels,
                                           std::string_view payload) {
    const std::string_view name = levels.front();
    std::optional<Routed> routed;
    std::string id;
    if (levels.back() == "get") {
        routed = route_get(directory_, name, payload);
    } else {
        const auto raw = levels.size() == 3 ? parse_plain_command(levels[1], payload)
                                            : parse_json_command(payload);
        id = raw ? raw->id : raw.error().id;
        routed = route_set(directory_, name, raw, ++commands_);
    }
    if (routed) {
        for (const auto& [member, verdict] : routed->rejections) {
            publish_result(member, verdict);
        }
        return std::move(routed->dispatches);
    }
    const std::string error = fmt::format(
        "this gateway has no display or group {}; bridge/info lists those it has", quote(name));
    if (may_complain()) {
        log::warning("{}", error);
    }
    if (is_topic_name(name) && name != "bridge") {
        outbox_.push(bridge_page(),
                     {topic(name, "result"), result_payload({.error = error, .id = id})});
    }
    return {};
}

/// Clears a retained topic of a display, group or attribute that has left the configuration.
void Bridge::sweep(std::string_view name, std::string_view leaf) {
    bool is_current = name == "bridge";
    if (const auto member = directory_.find_member(name)) {
        const DisplaySettings& settings = directory_.members()[*member].settings();
        const auto id = settings.model->find(leaf);
        is_current = leaf == "state" || leaf == "info" || leaf == "availability" ||
                     leaf == offline_reason_leaf ||
                     (leaf == live_power_leaf && has_live_power(settings)) ||
                     (id && settings.offered[*id]);
    } else if (directory_.find_group(name) != nullptr) {
        is_current = leaf == "summary";
    } else if (!is_current) {
        announcer_.name_has_gone(name);
    }
    if (!is_current) {
        log::write(log::Level::debug,
                   fmt::format("clearing {}, which is no longer configured", topic(name, leaf)));
        outbox_.send_early({topic(name, leaf), "", true});
    }
}

/// Two gateways with one id overwrite each other's `bridge/info`. Another run's is normal when
/// first connecting, and possible once more from a broker that restarts with old data.
void Bridge::watch_for_twin(const Message& info) {
    constexpr int certain = 3;
    if (twin_sightings_ >= 4 * certain || info.payload == info_.payload ||
        instance_in(info.payload).empty()) {
        return;
    }
    const bool knew = twin_sightings_ >= certain;
    twin_sightings_ += info.retained ? 1 : certain;
    if (twin_sightings_ < certain) {
        return;
    }
    if (!knew) {
        log::write(log::Level::error,
                   fmt::format("another gateway on this broker has the same id, {}, and the two "
                               "disturb each other; give each its own [gateway] id",
                               quote(gateway_id_)));
    }
    outbox_.mark(bridge_page(), bridge_info_topic);  // So that the other one finds out too.
}

}  // namespace d2m

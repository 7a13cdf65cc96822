#include "gateway/bridge/bridge.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace d2m {
namespace {

/// Room for a command to every display, and for a flood of some 150,000 besides.
std::size_t room_for_results(std::size_t displays) {
    return (std::size_t{4} * 1024 * 1024) + (displays * 1024);
}

/// The names whose topics and documents a change may have touched.
std::set<std::string> names_in(const ChangeSet& changes) {
    std::set<std::string> names;
    const auto add = [&](const auto& kind, auto name_of) {
        for (const auto& items : {kind.removed, kind.present()}) {
            std::ranges::transform(items, std::inserter(names, names.end()), name_of);
        }
    };
    add(changes.displays, [](const PlacedDisplay& display) { return display.settings->key; });
    add(changes.groups, &GroupConfig::key);
    add(changes.schedules, &ScheduleConfig::key);
    return names;
}

}  // namespace

Bridge::Bridge(const PortSet& ports, const Schedules& schedules, const Screens& screens,
               const Journal& journal, Identity identity, TimePoint now)
    : identity_(std::move(identity)),
      events_(journal),
      health_(events_, now),
      directory_(schedules, screens),
      topics_(ports, directory_, health_),

      discovery_{.discovery = {Config{}, ""}},
      limit_finder_("") {}

void Bridge::apply(const ChangeSet& changes, const RunningDisplays& displays, TimePoint now) {
    const Config& config = *changes.after;
    if (changes.has_new_broker()) {
        disconnected({Ending::Kind::other, "its settings have changed"}, now);
    }
    directory_.apply(changes, displays);
    topics_.follow_config(identity_);
    events_.set_topic_start(topics_.topic("bridge", ""));
    health_.set_site_size(directory_.display_names().size());
    set_reload_error("");
    outbox_.make_room(room_for_results(directory_.display_names().size()));
    discovery_.config = config.home_assistant;
    discovery_.discovery = Discovery{config, identity_.version};
    if (config.base_topic() == changes.before->base_topic()) {
        note_leftovers(changes);
        note_old_documents(changes);
    } else {
        // The topics under another id or prefix may be another gateway's by now.
        leftovers_.clear();
        discovery_.old_topics.clear();
        limit_finder_ = LimitFinder{last_will().topic};
    }
    if (!session_) {
        outbox_.forget_all();  // The next session marks everything.
    } else {
        // Each document has a list of presets.
        session_->follow_reload(names_in(changes),
                                config.home_assistant != changes.before->home_assistant ||
                                    config.presets != changes.before->presets);
    }
}

void Bridge::note_leftovers(const ChangeSet& changes) {
    std::ranges::move(topics_.former_topics(changes), std::inserter(leftovers_, leftovers_.end()));
    for (const PlacedDisplay& added : changes.displays.added) {
        const std::string start = topics_.topic(added.settings->key, "");
        const auto left = leftovers_.lower_bound(start);
        directory_.member(added.settings->key).has_predecessor =
            (left != leftovers_.end() && left->starts_with(start)) ||
            (session_ && session_->is_clearing());
    }
    std::erase_if(leftovers_, [&](const std::string& topic) { return topics_.is_in_use(topic); });
}

void Bridge::note_old_documents(const ChangeSet& changes) {
    constexpr std::size_t most_topics = 30'000;
    const HomeAssistantConfig& before = changes.before->home_assistant;
    std::set<std::string> names = names_in(changes);
    if (before != discovery_.config) {
        std::ranges::move(directory_.names(), std::inserter(names, names.end()));
        names.insert("bridge");
    }
    const Discovery former{*changes.before, ""};
    for (const std::string& name : names) {
        if (before.enabled && discovery_.old_topics.size() < most_topics) {
            discovery_.old_topics.insert(former.topic_of(name));
        }
        if (discovery_.config.enabled && topics_.has_name(name)) {
            discovery_.old_topics.erase(discovery_.discovery.topic_of(name));
        }
    }
}

void Bridge::set_reload_error(std::string error) {
    if (!error.empty() || health_.has_reload_error()) {
        health_.set_reload_error(std::move(error));
        outbox_.mark("bridge", {Leaf::health});
    }
}

void Bridge::set_state_error(std::string error) {
    health_.set_state_error(std::move(error));
    outbox_.mark("bridge", {Leaf::health});
}

void Bridge::schedule_changed(const std::string& key, bool has_new_week) {
    if (has_new_week) {
        outbox_.mark(key, {Leaf::week});
    }
    outbox_.mark(key, {Leaf::status});
}

void Bridge::publish_schedule_result(const std::string& key, const Verdict& verdict) {
    outbox_.push({topics_.topic(key, "result"), result_payload(verdict)});
}

bool Bridge::publish_response(std::string_view operation, std::string payload) {
    const Message message{
        fmt::format("{}/response/{}", directory_.config().setup_topic(), operation),
        std::move(payload)};
    const bool fits = !session_ || packet_size_of(message) <= session_->limits().packet_size;
    if (fits) {
        outbox_.push(message);
    }
    return fits;
}

void Bridge::publish_replay(Seq after, const EventPage& page) {
    if (session_) {
        events_.replay(after, page, session_->limits().packet_size);
    }
}

void Bridge::connected(const BrokerLimits& limits, TimePoint now) {
    session_.emplace(Session::Parts{&topics_, &outbox_, &events_, &discovery_, &limit_finder_,
                                    &once_, &leftovers_},
                     limits, now);
}

void Bridge::disconnected(const Ending& ending, TimePoint now) {
    if (session_) {
        session_->end(ending, now);
        session_.reset();
    } else {
        limit_finder_.ended(ending, {}, now);
    }
}

void Bridge::completed(RequestId id, std::string_view error, TimePoint now) {
    if (session_) {
        session_->completed(id, error, now);
    }
}

std::optional<BrokerRequest> Bridge::next_request(TimePoint now) {
    return session_ ? session_->next_request(now) : std::nullopt;
}

void Bridge::stop() {
    constexpr Seq last_events = 100;
    topics_.stop();
    outbox_.advance(never);
    events_.skip_to_last(last_events);
    while (const auto event = events_.next()) {
        outbox_.push(*event, Outbox::Priority::schedule);
    }
    outbox_.push(last_will(), Outbox::Priority::schedule);  // Behind every result
}

bool Bridge::has_stopped() const {
    return topics_.is_stopping() && (!session_ || session_->is_drained());
}

void Bridge::report(const Display& display, const DisplayEvent& event, TimePoint now) {
    const std::string& key = display.settings().key;
    if (const auto* result = std::get_if<Result>(&event.what)) {
        const std::string& attribute =
            display.settings().model->attributes[result->attribute].name();
        if (!result->id.is_from_task()) {
            publish_result(
                key, {attribute, result->value, result->status, result->error, result->id}, now);
        }
    } else if (display.is_leaving()) {
        return;  // Its name is gone, or is another's.
    } else if (const auto* changed = std::get_if<ValueChanged>(&event.what)) {
        value_changed(directory_.member(key), *changed, now);
    } else if (std::holds_alternative<Refreshed>(event.what)) {
        outbox_.mark(key, {Leaf::state});
    } else if (std::holds_alternative<ReasonChanged>(event.what)) {
        outbox_.mark(key, {Leaf::reason});
    } else if (std::holds_alternative<AvailabilityChanged>(event.what)) {
        availability_changed(directory_.member(key));
    }
}

void Bridge::availability_changed(Member& member) {
    const std::string& key = member.display->settings().key;
    outbox_.mark(key, {Leaf::live_power});
    // The broker may still have a reason from before the gateway started.
    if (member.display->online()) {
        outbox_.mark(key, {Leaf::reason});
    }
    outbox_.mark(key, {Leaf::availability});
    mark_summaries(member);
}

void Bridge::value_changed(Member& member, const ValueChanged& event, TimePoint now) {
    const AttributeId attribute = event.attribute;
    const DisplaySettings& settings = member.display->settings();
    const Attribute& changed = settings.model->attributes[attribute];
    // A display that starts reports one value after the other, and each would bring a `state`.
    const bool can_wait =
        !event.before && attribute != settings.model->power && !topics_.is_stopping();
    const auto mark = [&](Slot slot) {
        if (can_wait) {
            outbox_.mark_later(settings.key, slot, now);
        } else {
            outbox_.mark(settings.key, slot);
        }
    };
    mark({Leaf::value, static_cast<std::uint16_t>(attribute)});
    if (changed.read) {
        mark({Leaf::state});
    }
    if (attribute == settings.model->power) {
        outbox_.mark(settings.key, {Leaf::live_power});
    }
    if (changed.meaning.section == Section::main) {
        mark_summaries(member);
    }
    const bool has_new_options =
        changed.meaning.kind == Kind::text && directory_.follow_list(member, attribute);
    if (has_new_options) {
        outbox_.mark(settings.key, {Leaf::info});
    }
    if (session_ && (has_new_options || changed.name() == well_known::firmware ||
                     changed.name() == well_known::serial_number)) {
        session_->announce(settings.key, now);
    }
}

void Bridge::mark_summaries(Member& member) {
    Directory::recount(member);
    for (const Group* group : member.groups) {
        outbox_.mark(group->key, {Leaf::summary});
    }
}

void Bridge::publish_result(const std::string& key, const Verdict& verdict, TimePoint now) {
    command_log_.result(key, verdict, now);
    const bool had_dropped = outbox_.dropped() > 0;

    outbox_.push({topics_.topic(key, "result"), result_payload(verdict)},
                 verdict.id.is_scheduled() ? Outbox::Priority::schedule : Outbox::Priority::user);
    if (!had_dropped && outbox_.dropped() > 0) {
        log::warning(
            "results come faster than the broker takes them, so the oldest are dropped; "
            "bridge/health counts them");
    }
}

Bridge::Requests Bridge::received(const Message& message, TimePoint now) {
    if (!session_ || !session_->received(message, now)) {
        return {};
    }
    const auto levels = topics_.levels_of(message.topic);
    const bool is_get = levels.size() == 2 && levels[1] == "get";
    const bool is_set = (levels.size() == 2 || levels.size() == 3) && levels.back() == "set";
    if (!is_get && !is_set) {
        if (message.topic == topics_.bridge_info().topic) {
            watch_for_twin(message, now);
        }
        return {};
    }
    if (message.retained || (is_set && message.payload.empty())) {
        command_log_.warn(
            fmt::format("ignored {} on {}",
                        message.retained ? "a retained command, which may be long out of date,"
                                         : "an empty command",
                        message.topic),
            now);
        return {};
    }
    if (is_get && levels.front() == "bridge") {
        return take_replay_request(message.payload);
    }
    if (const Schedules::Schedule* schedule = directory_.schedules().find(levels.front())) {
        return take_for_schedule(*schedule, levels, message.payload, now);
    }
    return take_command(levels, message.payload, now);
}

Bridge::Requests Bridge::take_replay_request(std::string_view payload) {
    const auto after = parse_replay_request(payload);
    if (!after) {
        outbox_.push({topics_.topic("bridge", "result"), result_payload(after.error())});
        return {};
    }
    return {.events_after = *after};
}

Bridge::Requests Bridge::take_for_schedule(const Schedules::Schedule& schedule,
                                           std::span<const std::string_view> levels,
                                           std::string_view payload, TimePoint now) {
    const std::string& key = schedule.config.key;
    if (levels.back() == "get") {
        schedule_changed(key, true);
        return {};
    }
    auto command =
        parse_schedule_command(levels.size() == 3 ? levels[1] : "", payload, schedule,
                               directory_.config(), directory_.schedules().clock().time_at(now));
    return {.for_schedule = {{key, std::move(command)}}};
}

Bridge::Requests Bridge::take_command(std::span<const std::string_view> levels,
                                      std::string_view payload, TimePoint now) {
    const std::string_view name = levels.front();
    std::optional<Routed> routed;
    CommandId id;
    if (levels.back() == "get") {
        routed = route_get(directory_, name, payload);
    } else {
        const auto raw = levels.size() == 3 ? parse_plain_command(levels[1], payload)
                                            : parse_json_command(payload);
        id = raw ? raw->id : raw.error().id;
        routed = route_set(directory_, name, raw, ++commands_);
    }
    if (routed) {
        for (const auto& [member, verdicts] : routed->rejections) {
            for (const Verdict& verdict : *verdicts) {
                publish_result(member->settings().key, verdict, now);
            }
        }
        return {std::move(routed->orders)};
    }
    const std::string error = fmt::format(
        "this gateway has no display or group {}; bridge/info lists those it has", quote(name));
    command_log_.warn(error, now);
    if (is_topic_name(name) && name != "bridge") {
        outbox_.push({topics_.topic(name, "result"), result_payload({.error = error, .id = id})});
    }
    return {};
}

void Bridge::watch_for_twin(const Message& info, TimePoint now) {
    // Its own from before a reload may still be on the way.
    const std::string instance =
        info.payload == topics_.bridge_info().payload ? "" : instance_in(info.payload);
    if (!instance.empty() && instance != identity_.instance &&
        twin_watch_.sighted(info, directory_.config().gateway_id, now)) {
        outbox_.mark("bridge", {Leaf::info});
    }
}

}  // namespace d2m

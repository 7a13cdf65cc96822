#include "gateway/bridge/bridge.hpp"

#include <algorithm>

#include "adapters/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Room for a command to every display, and for a flood of some 150,000 besides.
std::size_t room_for_results(std::size_t displays) {
    return (std::size_t{4} * 1024 * 1024) + (displays * 1024);
}

std::size_t hash_of(const std::vector<Preset>& presets) {
    std::string all;
    for (const Preset& preset : presets) {
        all += preset.name + "\n";
        for (const Preset::Entry& entry : preset.entries) {
            all += fmt::format("{}={}\n", entry.attribute, entry.input);
        }
    }
    return std::hash<std::string>{}(all);
}

}  // namespace

Bridge::Bridge(const Config& config, std::vector<const Bus*> buses, const Schedules& schedules,
               Identity identity, TimePoint now)
    : gateway_id_(config.gateway_id),
      identity_(std::move(identity)),
      health_(now),
      directory_(buses, config.groups, schedules),
      topics_(config, std::move(buses), directory_, identity_, health_),
      outbox_(topics_.topics_per_page(), room_for_results(directory_.members().size())),
      discovery_{config.home_assistant, {config, identity_.version}},
      limit_finder_(last_will().topic) {}

Bridge::Legacy Bridge::before_reload(const std::set<std::string>& kept) {
    Legacy legacy{.presets = hash_of(directory_.schedules().presets())};
    for (const std::string& name : directory_.names()) {
        if (kept.contains(name)) {
            legacy.kept_pages[name] = *directory_.find_member(name);
        } else {
            legacy.changing_names.insert(name);
            std::ranges::move(topics_.topics_of(name), std::inserter(leftovers_, leftovers_.end()));
        }
    }
    return legacy;
}

void Bridge::reload(const Config& config, std::vector<const Bus*> buses, Legacy legacy) {
    const std::string former_will = last_will().topic;
    gateway_id_ = config.gateway_id;
    directory_ = Directory{buses, config.groups, directory_.schedules()};
    topics_ = Topics{config, std::move(buses), directory_, identity_, health_};
    health_.set_reload_error("");
    std::erase_if(leftovers_, [&](const std::string& topic) { return topics_.is_in_use(topic); });
    if (last_will().topic != former_will) {
        leftovers_.clear();
        limit_finder_ = LimitFinder{last_will().topic};
    }

    // Each display's document has a list of presets.
    const bool has_new_presets = legacy.presets != hash_of(config.presets);
    std::vector<std::optional<std::size_t>> former_pages;
    for (const std::string& name : directory_.names()) {
        const auto kept = legacy.kept_pages.find(name);
        former_pages.push_back(kept != legacy.kept_pages.end() ? std::optional{kept->second}
                                                               : std::nullopt);
        if (!former_pages.back() || has_new_presets) {
            legacy.changing_names.insert(name);
        }
    }
    former_pages.emplace_back();
    outbox_.set_room(room_for_results(directory_.members().size()));
    outbox_.repaginate(topics_.topics_per_page(), former_pages);

    const bool has_new_discovery = discovery_.config != config.home_assistant;
    discovery_.config = config.home_assistant;
    discovery_.discovery = Discovery{config, identity_.version};
    if (session_) {
        session_->follow_reload(legacy.changing_names, has_new_discovery);
    } else {
        gone_names_.merge(legacy.changing_names);
    }
}

void Bridge::reject_reload(std::string error) {
    health_.set_reload_error(std::move(error));
    outbox_.mark(topics_.bridge_health_slot());
}

void Bridge::schedule_changed(std::size_t schedule) {
    outbox_.mark(topics_.week_slot(schedule));
    outbox_.mark(topics_.status_slot(schedule));
}

void Bridge::connected(const BrokerLimits& limits, TimePoint now) {
    session_.emplace(
        Session::Parts{&topics_, &outbox_, &discovery_, &limit_finder_, &once_, &leftovers_},
        limits, now);
    std::erase_if(gone_names_, [&](const std::string& name) { return topics_.has_name(name); });
    session_->follow_reload(std::exchange(gone_names_, {}), false);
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
    topics_.stop();
    outbox_.push(topics_.bridge_page(), last_will());
}

bool Bridge::has_stopped() const {
    return topics_.is_stopping() && (!session_ || session_->is_drained());
}

void Bridge::report(std::size_t port, std::span<const DisplayEvent> events, TimePoint now) {
    for (const auto& [display, what] : events) {
        const MemberId id = directory_.member_at(port, display);
        if (const auto* changed = std::get_if<ValueChanged>(&what)) {
            value_changed(id, changed->attribute, now);
        } else if (const auto* result = std::get_if<Result>(&what)) {
            const Model& model = *directory_.members()[id].settings().model;
            publish_result(id,
                           {model.attributes[result->attribute].name(), result->value,
                            result->status, result->error, result->id},
                           now);
        } else if (std::holds_alternative<Refreshed>(what)) {
            outbox_.mark(topics_.state_slot(id));
        } else if (std::holds_alternative<ReasonChanged>(what)) {
            outbox_.mark(topics_.reason_slot(id));
        } else {
            availability_changed(id);
        }
    }
}

void Bridge::availability_changed(MemberId id) {
    const Member& member = directory_.members()[id];
    outbox_.mark(topics_.live_power_slot(id));
    // The broker may still have a reason from before the gateway started.
    if (member.display->online()) {
        outbox_.mark(topics_.reason_slot(id));
    }
    outbox_.mark(topics_.availability_slot(id));
    mark_summaries(member);
}

void Bridge::value_changed(MemberId id, AttributeId attribute, TimePoint now) {
    const Member& member = directory_.members()[id];
    const Attribute& changed = member.settings().model->attributes[attribute];
    outbox_.mark(Topics::value_slot(id, attribute));
    if (changed.read) {
        outbox_.mark(topics_.state_slot(id));
    }
    if (attribute == member.settings().model->power) {
        outbox_.mark(topics_.live_power_slot(id));
    }
    if (changed.meaning.section == Section::main) {
        mark_summaries(member);
    }
    const bool has_new_options =
        changed.meaning.kind == Kind::text && directory_.follow_list(id, attribute);
    if (has_new_options) {
        outbox_.mark(Topics::info_slot(id));
    }
    if (session_ && (has_new_options || changed.name() == well_known::firmware ||
                     changed.name() == well_known::serial_number)) {
        session_->announce(member.settings().key, now);
    }
}

void Bridge::mark_summaries(const Member& member) {
    for (const std::size_t group : member.groups) {
        outbox_.mark(topics_.summary_slot(group));
    }
}

void Bridge::publish_result(MemberId member, const Verdict& verdict, TimePoint now) {
    const std::string& key = directory_.members()[member].settings().key;
    const bool is_routine = verdict.status == Status::ok || verdict.status == Status::superseded;
    if (const auto level = is_routine ? log::Level::debug : log::Level::info;
        log::enabled(level) && (is_routine || may_complain(now))) {
        // The reason for a timeout is logged once, when the display goes offline.
        const bool is_explained = !verdict.error.empty() && verdict.status != Status::timeout;
        log::write(level,
                   fmt::format("{}: {}: {}{}", key, quote(verdict.attribute.value_or("set")),
                               to_text(verdict.status), is_explained ? ": " + verdict.error : ""));
    }
    const bool had_dropped = outbox_.dropped() > 0;
    outbox_.push(member, {topics_.topic(key, "result"), result_payload(verdict)});
    if (!had_dropped && outbox_.dropped() > 0) {
        log::warning(
            "results come faster than the broker takes them, so the oldest are dropped; "
            "bridge/health counts them");
    }
}

/// Whoever can publish a command must not be able to fill the log with it.
bool Bridge::may_complain(TimePoint now) {
    constexpr int most_per_minute = 20;
    if (now >= complaints_until_) {
        complaints_until_ = now + 1min;
        complaints_ = 0;
    }
    if (++complaints_ == most_per_minute + 1) {
        log::warning(
            "too many failed or ignored commands; the rest of this minute's are not logged");
    }
    return complaints_ <= most_per_minute;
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
            watch_for_twin(message);
        }
        return {};
    }
    if (message.retained || (is_set && message.payload.empty())) {
        if (may_complain(now)) {
            log::warning("ignored {} on {}",
                         message.retained ? "a retained command, which may be long out of date,"
                                          : "an empty command",
                         message.topic);
        }
        return {};
    }
    if (const auto schedule = directory_.find_schedule(levels.front())) {
        return {.pause = take_pause(*schedule, levels, message.payload)};
    }
    return {take_command(levels, message.payload, now)};
}

std::optional<std::pair<std::size_t, bool>> Bridge::take_pause(
    std::size_t schedule, std::span<const std::string_view> levels, std::string_view payload) {
    if (levels.back() == "get") {
        schedule_changed(schedule);
        return std::nullopt;
    }
    const auto raw =
        levels.size() == 3 ? parse_plain_command(levels[1], payload) : parse_json_command(payload);
    const bool is_pause = raw && raw->members.size() == 1 && raw->members.front().name == "paused";
    const std::string input = is_pause ? raw->members.front().input.value_or("") : "";
    const auto pauses = to_upper(unquoted(input)) == value_toggle
                            ? !directory_.schedules().statuses()[schedule].is_paused
                            : parse_switch(input);
    Verdict verdict{.error = "a schedule takes only paused, which is ON or OFF",
                    .id = raw ? raw->id : raw.error().id};
    if (pauses) {
        verdict = {"paused", *pauses ? value_on : value_off, Status::ok, "", verdict.id};
    }
    outbox_.push(topics_.status_slot(schedule).page,
                 {topics_.topic(levels.front(), "result"), result_payload(verdict)});
    return pauses ? std::optional{std::pair{schedule, *pauses}} : std::nullopt;
}

std::vector<Dispatch> Bridge::take_command(std::span<const std::string_view> levels,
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
                publish_result(member, verdict, now);
            }
        }
        return std::move(routed->dispatches);
    }
    const std::string error = fmt::format(
        "this gateway has no display or group {}; bridge/info lists those it has", quote(name));
    if (may_complain(now)) {
        log::warning("{}", error);
    }
    if (is_topic_name(name) && name != "bridge") {
        outbox_.push(topics_.bridge_page(),
                     {topics_.topic(name, "result"), result_payload({.error = error, .id = id})});
    }
    return {};
}

/// Two gateways with one id overwrite each other's `bridge/info`. Another run's is normal when
/// first connecting, and possible once more from a broker that restarts with old data.
void Bridge::watch_for_twin(const Message& info) {
    constexpr int certain = 3;
    if (twin_sightings_ >= 4 * certain || info.payload == topics_.bridge_info().payload) {
        return;
    }
    // Its own from before a reload may still be on the way.
    if (const std::string instance = instance_in(info.payload);
        instance.empty() || instance == identity_.instance) {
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
    outbox_.mark(topics_.bridge_info_slot());  // So that the other one finds out too.
}

}  // namespace d2m

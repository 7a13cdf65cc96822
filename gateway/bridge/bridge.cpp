#include "gateway/bridge/bridge.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/text.hpp"

namespace d2m {
namespace {

/// The topics of a display's page, in the order in which they go out. `info` comes first, so that
/// values can be understood, and `availability` last, so that `online` follows the values.
constexpr std::size_t info_topic = 0;
constexpr std::size_t value_topic(AttributeId attribute) {
    return attribute + 1;
}
std::size_t state_topic(const Display& display) {
    return value_topic(display.settings().model->attributes.size());
}
std::size_t availability_topic(const Display& display) {
    return state_topic(display) + 1;
}

constexpr std::size_t bridge_info_topic = 0;
constexpr std::size_t bridge_health_topic = 1;
constexpr std::size_t bridge_availability_topic = 2;

/// Room for a command to every display, and for some tens of thousands of results besides.
std::size_t room_for_results(std::size_t displays) {
    return (std::size_t{4} * 1024 * 1024) + (displays * 1024);
}

/// The report grows with the site, so a large one sends it less often.
Duration health_interval(std::size_t displays) {
    return displays <= 100 ? 10s : 60s;
}

}  // namespace

Bridge::Bridge(const Config& config, std::vector<const Bus*> buses, Identity identity,
               TimePoint now)
    : gateway_id_(config.gateway_id),
      base_topic_(config.base_topic()),
      identity_(std::move(identity)),
      groups_(config.groups),
      buses_(std::move(buses)),
      members_(members_of(buses_)),
      outbox_(topics_per_page(), room_for_results(members_.size()),
              [this](std::size_t page, std::size_t index) {
                  return page == bridge_page() ? render_bridge(index) : render_display(page, index);
              }),
      session_(base_topic_, outbox_),
      health_(buses_.size(), now),
      now_(now) {
    for (std::size_t page = 0; page < members_.size(); ++page) {
        page_by_key_.emplace(members_[page].display->settings().key, page);
        if (members_[page].id == 0) {
            first_page_of_port_.push_back(page);
        }
    }
}

std::vector<Bridge::Member> Bridge::members_of(std::span<const Bus* const> buses) {
    std::vector<Member> members;
    for (std::size_t port = 0; port < buses.size(); ++port) {
        for (DisplayId id = 0; id < buses[port]->displays().size(); ++id) {
            members.push_back({port, id, &buses[port]->displays()[id]});
        }
    }
    return members;
}

std::vector<std::size_t> Bridge::topics_per_page() const {
    std::vector<std::size_t> counts;
    counts.reserve(members_.size() + 1);
    for (const Member& member : members_) {
        counts.push_back(availability_topic(*member.display) + 1);
    }
    counts.push_back(bridge_availability_topic + 1);
    return counts;
}

std::string Bridge::topic(std::string_view name, std::string_view leaf) const {
    return fmt::format("{}/{}/{}", base_topic_, name, leaf);
}

Message Bridge::last_will() const {
    return {topic("bridge", "availability"), "offline", true};
}

Message Bridge::bridge_info() const {
    std::vector<std::string> keys(members_.size());
    std::ranges::transform(members_, keys.begin(),
                           [](const Member& member) { return member.display->settings().key; });
    return {topic("bridge", "info"), bridge_info_payload(identity_, gateway_id_, keys, groups_),
            true};
}

/// What has not been read since the start is left as the broker has it.
std::optional<Message> Bridge::render_display(std::size_t page, std::size_t index) const {
    const Display& display = *members_[page].display;
    const DisplaySettings& settings = display.settings();
    const Readings& readings = display.readings();
    const auto retained = [&](std::string_view leaf, std::string payload) {
        return Message{topic(settings.key, leaf), std::move(payload), true};
    };
    if (index == info_topic) {
        return retained("info",
                        info_payload(settings, buses_[members_[page].port]->settings().port));
    }
    if (index == availability_topic(display)) {
        return retained("availability", display.online() ? "online" : "offline");
    }
    if (index == state_topic(display)) {
        return readings.has_any()
                   ? std::optional{retained("state", state_payload(settings, readings))}
                   : std::nullopt;
    }
    const AttributeId id = index - value_topic(0);
    if (!settings.offered[id] || !readings.has_been_read(id)) {
        return std::nullopt;
    }
    const auto& value = readings.value(id);
    return retained(settings.model->attributes[id].name(), value ? to_text(*value) : "");
}

std::optional<Message> Bridge::render_bridge(std::size_t index) {
    if (index == bridge_info_topic) {
        return bridge_info();
    }
    if (index == bridge_health_topic) {
        return Message{topic("bridge", "health"), health_.report(buses_, outbox_.dropped(), now_),
                       true};
    }
    return stopping_ ? std::nullopt : std::optional{Message{last_will().topic, "online", true}};
}

void Bridge::connected(TimePoint now) {
    session_.connected(bridge_info(), now);
    health_due_ = now + health_interval(members_.size());
}

std::optional<BrokerRequest> Bridge::next_request(TimePoint now) {
    now_ = now;
    if (now >= health_due_ && !stopping_) {
        outbox_.mark(bridge_page(), bridge_health_topic);
        health_due_ = now + health_interval(members_.size());
    }
    return session_.next_request(now);
}

TimePoint Bridge::wake_at() const {
    return session_.is_connected() && !stopping_ ? std::min(health_due_, session_.wake_at())
                                                 : session_.wake_at();
}

void Bridge::stop() {
    stopping_ = true;
    outbox_.push(bridge_page(), last_will());
}

bool Bridge::has_stopped() const {
    return stopping_ && (!session_.is_connected() || session_.is_drained());
}

void Bridge::report(std::size_t port, std::span<const DisplayEvent> events) {
    for (const auto& [id, what] : events) {
        const std::size_t page = first_page_of_port_[port] + id;
        const Display& display = *members_[page].display;
        const auto& attributes = display.settings().model->attributes;
        if (const auto* changed = std::get_if<ValueChanged>(&what)) {
            outbox_.mark(page, value_topic(changed->attribute));
            if (attributes[changed->attribute].read) {
                outbox_.mark(page, state_topic(display));
            }
        } else if (const auto* result = std::get_if<Result>(&what)) {
            publish_result(page, {attributes[result->attribute].name(), result->value,
                                  result->status, result->error, result->id});
        } else {
            outbox_.mark(page, std::holds_alternative<Refreshed>(what)
                                   ? state_topic(display)
                                   : availability_topic(display));
        }
    }
}

void Bridge::publish_result(std::size_t page, const Verdict& verdict) {
    const std::string& key = members_[page].display->settings().key;
    const bool is_routine = verdict.status == Status::ok || verdict.status == Status::superseded;
    if (const auto level = is_routine ? log::Level::debug : log::Level::info;
        log::enabled(level) && (is_routine || may_complain())) {
        log::write(
            level,
            fmt::format("{}: {}: {}{}{}", key, quote(verdict.attribute.value_or("set")),
                        to_text(verdict.status), verdict.error.empty() ? "" : ": ", verdict.error));
    }
    const bool had_dropped = outbox_.dropped() > 0;
    outbox_.push(page, {topic(key, "result"), result_payload(verdict)});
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
        return {};
    }
    const auto levels = split(std::string_view{message.topic}.substr(base_topic_.size() + 1), '/');
    const bool is_get = levels.size() == 2 && levels[1] == "get";
    const bool is_set = (levels.size() == 2 || levels.size() == 3) && levels.back() == "set";
    if (!is_get && !is_set) {
        if (levels.size() == 2 && levels[0] == "bridge" && levels[1] == "info") {
            watch_for_twin(message);
        }
        if (levels.size() == 2 && message.retained) {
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
    if (is_get) {
        return dispatch_get(levels[0], message.payload);
    }
    return dispatch_set(levels[0], levels.size() == 3
                                       ? parse_plain_command(levels[1], message.payload)
                                       : parse_json_command(message.payload));
}

/// Clears a retained topic of a display or attribute that has left the configuration.
void Bridge::sweep(std::string_view name, std::string_view leaf) {
    if (name == "bridge") {
        return;
    }
    if (const auto page = page_by_key_.find(name); page != page_by_key_.end()) {
        const DisplaySettings& settings = members_[page->second].display->settings();
        const auto id = settings.model->find(leaf);
        if (leaf == "state" || leaf == "info" || leaf == "availability" ||
            (id && settings.offered[*id])) {
            return;
        }
    }
    log::write(log::Level::debug,
               fmt::format("clearing {}, which is no longer configured", topic(name, leaf)));
    outbox_.erase_topic(topic(name, leaf));
}

/// Two gateways with one id overwrite each other's `bridge/info`. Another run's is normal when
/// first connecting, and possible once more from a broker that restarts with old data.
void Bridge::watch_for_twin(const Message& info) {
    constexpr int certain = 3;
    const std::string instance = instance_in(info.payload);
    if (instance.empty() || instance == identity_.instance || twin_sightings_ >= certain) {
        return;
    }
    twin_sightings_ += info.retained ? 1 : certain;
    if (twin_sightings_ < certain) {
        return;
    }
    log::write(log::Level::error,
               fmt::format("another gateway on this broker has the same id, {}, and the two "
                           "disturb each other; give each its own [gateway] id",
                           quote(gateway_id_)));
    outbox_.mark(bridge_page(), bridge_info_topic);  // So that the other one finds out too.
}

std::vector<std::size_t> Bridge::addressees(std::string_view name) const {
    std::vector<std::size_t> pages;
    if (const auto page = page_by_key_.find(name); page != page_by_key_.end()) {
        pages.push_back(page->second);
    } else if (const auto group = std::ranges::find(groups_, name, &GroupConfig::key);
               group != groups_.end()) {
        for (const std::string& key : group->displays) {
            pages.push_back(page_by_key_.at(key));
        }
    } else if (name == "all") {
        pages.resize(members_.size());
        std::iota(pages.begin(), pages.end(), 0);
    }
    return pages;
}

std::vector<Dispatch> Bridge::dispatch_get(std::string_view name, std::string_view payload) {
    std::vector<Dispatch> dispatches;
    const auto pages = addressees(name);
    if (pages.empty()) {
        reject_unknown(name, {});
    }
    for (const std::size_t page : pages) {
        const Member& member = members_[page];
        if (const auto refresh = check_refresh(payload, member.display->settings())) {
            dispatches.push_back({member.port, member.id, *refresh});
        } else {
            publish_result(page, refresh.error());
        }
    }
    return dispatches;
}

std::vector<Dispatch> Bridge::dispatch_set(std::string_view name,
                                           const std::expected<RawCommand, Verdict>& raw) {
    std::vector<Dispatch> dispatches;
    const auto pages = addressees(name);
    if (pages.empty()) {
        reject_unknown(name, raw ? raw->id : raw.error().id);
    }
    for (const std::size_t page : pages) {
        const Member& member = members_[page];
        CheckedCommand checked =
            raw ? check_command(*raw, member.display->settings(), !page_by_key_.contains(name))
                : CheckedCommand{.rejections = {raw.error()}};
        for (const Verdict& verdict : checked.rejections) {
            publish_result(page, verdict);
        }
        if (!checked.command.assignments.empty()) {
            dispatches.push_back({member.port, member.id, std::move(checked.command)});
        }
    }
    return dispatches;
}

void Bridge::reject_unknown(std::string_view name, const std::string& id) {
    const std::string error = fmt::format(
        "this gateway has no display or group {}; bridge/info lists those it has", quote(name));
    if (may_complain()) {
        log::warning("{}", error);
    }
    if (is_topic_name(name) && name != "bridge") {
        outbox_.push(bridge_page(),
                     {topic(name, "result"), result_payload({.error = error, .id = id})});
    }
}

}  // namespace d2m

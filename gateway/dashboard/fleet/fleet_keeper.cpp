#include "gateway/dashboard/fleet/fleet_keeper.hpp"

#include "gateway/dashboard/fleet/folding.hpp"
#include "gateway/dashboard/fleet/freshness.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_gateways = 20'000;
constexpr std::size_t most_displays = 200'000;
constexpr std::size_t most_schedules_per_gateway = 1000;
constexpr std::size_t largest_display_payload = std::size_t{256} * 1024;
constexpr std::size_t largest_bridge_payload = std::size_t{8} * 1024 * 1024;
constexpr std::size_t largest_result = 4096;
constexpr int missed_reports_until_down = 3;
/// A broker that has lost its store hears of a gateway only when that has connected again.
constexpr Duration time_to_reconnect = 15s;

using Presence = SeenGateway::Presence;

}  // namespace

bool is_result(const std::string& payload) {
    return payload.size() <= largest_result && !text_in(parse_document(payload), "status").empty();
}

void FleetKeeper::take(const Heard& message, const WallClock& now) {
    const bool is_bridge = message.name == "bridge";
    const bool is_new = fleet_.gateways.find(message.gateway) == nullptr;
    if (!is_topic_name(message.gateway) || !is_topic_name(message.name) ||
        message.payload->size() > (is_bridge ? largest_bridge_payload : largest_display_payload) ||
        (is_new && fleet_.gateways.size() == most_gateways)) {
        return;
    }
    SeenGateway& gateway = fleet_.gateways.edit(message.gateway, revisions_);
    if (is_new) {
        gateway.sort_key = sort_key_of(gateway.key);
        gateway.own_revision = gateway.revision;
    }
    const std::size_t displays_before = gateway.displays.size();
    const auto* leaf = std::ranges::find(leaf_names, message.leaf);
    if (is_bridge) {
        take_for_bridge(gateway, message, now);
    } else if (message.leaf == "status" || message.leaf == "week") {
        take_for_schedule(gateway, message);
    } else if (leaf != leaf_names.end()) {
        take_for_display(gateway, message, static_cast<Leaf>(leaf - leaf_names.begin()), now);
    } else if (message.leaf == "result" && gateway.find_display(message.name) != nullptr &&
               is_result(*message.payload)) {
        gateway.displays.edit(message.name, revisions_).take_result({now.at, *message.payload});
    }
    displays_ = displays_ - displays_before + gateway.displays.size();
    // A gateway that is down may so far be known by nothing but its last will.
    if (gateway.is_cleared() && (message.payload->empty() || !gateway.says_online)) {
        if (!is_new) {
            fleet_.last_removal = revisions_.latest;
        }
        fleet_.gateways.erase(message.gateway);
    }
}

void FleetKeeper::take_for_bridge(SeenGateway& gateway, const Heard& message,
                                  const WallClock& now) {
    const std::string& payload = *message.payload;
    gateway.own_revision = gateway.revision;
    if (message.leaf == "availability") {
        if (payload != "online" && payload != "offline" && !payload.empty()) {
            return;
        }
        if (!message.is_retained && (payload == "online" || gateway.presence == Presence::up)) {
            gateway.last_alive = now.time_at(now.at);
        }
        gateway.says_online = payload == "online";
        judge_presence(gateway, now);
        return;
    }
    const Document document = parse_document(payload);
    if (!document.is_object() && !payload.empty()) {
        return;
    }
    if (message.leaf == "health") {
        take_health(gateway, message, document, now);
    } else if (message.leaf == "info") {
        take_info(gateway, document);
    }
}

void FleetKeeper::take_info(SeenGateway& gateway, const Document& document) {
    const auto former = std::exchange(gateway.info, std::make_shared<GatewayInfo>(document));
    const GatewayInfo& info = *gateway.info;
    gateway.has_heard_info = true;
    gateway.schedules.erase_if([&](const SeenSchedule& schedule) {
        return former->schedules.contains(schedule.key) && !info.schedules.contains(schedule.key);
    });
    // A broker that has lost its store never reports that a removed display's topics are cleared.
    // A display that is new, on the other hand, may arrive ahead of the list that has it.
    const auto has_gone = [&](const SeenDisplay& display) {
        return !info.lists(display.key) && (former->lists(display.key) || display.heard.none());
    };
    if (info.has_list && gateway.displays.erase_if(has_gone) > 0) {
        fleet_.last_removal = revisions_.latest;
    }
}

void FleetKeeper::take_health(SeenGateway& gateway, const Heard& message, const Document& document,
                              const WallClock& now) {
    const std::size_t hash = document.is_null() ? 0 : std::hash<std::string>{}(*message.payload);
    // The broker hands out its last report again at each subscription.
    if (message.is_retained && hash == gateway.health->hash) {
        return;
    }
    auto health = std::make_shared<HealthReport>(document);
    health->hash = hash;
    gateway.silent_at =
        health->interval ? now.at + (missed_reports_until_down * *health->interval) + 1s : never;
    if (!message.is_retained) {
        gateway.last_alive = now.time_at(now.at);
    }
    // The time since when a display is offline comes with the report.
    for (const HealthReport::Display& reported : health->displays) {
        const HealthReport::Display* before = gateway.health->find(reported.key);
        const bool is_news = !reported.offline_since.empty() &&
                             (before == nullptr || before->offline_since != reported.offline_since);
        if (is_news && gateway.displays.find(reported.key) != nullptr) {
            gateway.displays.edit(reported.key, revisions_);
        }
    }
    gateway.health = std::move(health);
    judge_presence(gateway, now);
}

void FleetKeeper::take_for_display(SeenGateway& gateway, const Heard& message, Leaf leaf,
                                   const WallClock& now) {
    const std::string& payload = *message.payload;
    if (gateway.displays.find(message.name) == nullptr &&
        (payload.empty() || displays_ >= most_displays)) {
        return;
    }
    SeenDisplay& display = gateway.displays.edit(message.name, revisions_);
    display.heard.set(std::to_underlying(leaf));
    const auto time = message.is_retained ? std::nullopt : std::optional{now.time_at(now.at)};
    switch (leaf) {
        case Leaf::availability:
            display.take_availability(payload, time);
            break;
        case Leaf::reason:
            display.reason = shortened(payload, 1024);
            break;
        case Leaf::screen_status:
            display.take_screen_status(payload);
            break;
        case Leaf::state:
            display.take_state(payload, time);
            break;
        case Leaf::info:
            if (payload.empty()) {
                display.info.reset();
                fleet_.last_removal = revisions_.latest;
            } else if (auto info = info_reader_.read(gateway.key, display.key, payload)) {
                display.info = std::move(info);
            }
            break;
    }
    note_temperature(gateway, display, now.at);
    if (display.is_cleared()) {
        gateway.displays.erase(message.name);
    }
}

/// A model of a user's own may have an attribute of the same name, but that is never an object.
void FleetKeeper::take_for_schedule(SeenGateway& gateway, const Heard& message) {
    Document document = parse_document(*message.payload);
    const bool is_known = gateway.schedules.find(message.name) != nullptr;
    const bool may_add =
        document.is_object() && gateway.schedules.size() < most_schedules_per_gateway;
    if ((!is_known && !may_add) || (!document.is_object() && !message.payload->empty())) {
        return;
    }
    gateway.own_revision = gateway.revision;
    SeenSchedule& schedule = gateway.schedules.edit(message.name, revisions_);
    (message.leaf == "week" ? schedule.week : schedule.status) = std::move(document);
    schedule.has_heard_status = schedule.has_heard_status || message.leaf == "status";
    schedule.departs_from_plan = member_of(schedule.status, "paused") == true ||
                                 member_of(schedule.status, "hold").is_object() ||
                                 number_in(schedule.status, "overrides") > 0;
    if (schedule.status.is_null() && schedule.week.is_null()) {
        gateway.schedules.erase(message.name);
    }
}

void FleetKeeper::check_health(const WallClock& now) {
    next_check_ = now.at < expected_until_ ? expected_until_ : never;
    std::vector<std::string> overdue;
    for (const SeenGateway& gateway : fleet_.gateways.items()) {
        const TimePoint due =
            gateway.presence == Presence::unheard ? expected_until_ : gateway.silent_at;
        if (now.at < due) {
            next_check_ = std::min(next_check_, due);
        } else if (gateway.presence != Presence::down) {
            overdue.push_back(gateway.key);
        }
    }
    for (const std::string& id : overdue) {
        judge_presence(fleet_.gateways.edit(id, revisions_), now);
    }
    // Among thousands of gateways, one is due at almost every moment.
    next_check_ = std::max(next_check_, now.at + 500ms);
}

void FleetKeeper::judge_presence(SeenGateway& gateway, const WallClock& now) {
    Presence presence = Presence::down;
    if (!gateway.says_online && now.at < expected_until_) {
        presence = Presence::unheard;
    } else if (gateway.says_online == true && now.at < gateway.silent_at) {
        presence = Presence::up;
        next_check_ = std::min(next_check_, gateway.silent_at);
    }
    if (presence == gateway.presence) {
        return;
    }
    gateway.outages += gateway.presence == Presence::up ? 1 : 0;
    gateway.presence = presence;
    gateway.own_revision = gateway.revision;
    gateway.displays.edit_each(
        revisions_, [&](SeenDisplay& display) { note_temperature(gateway, display, now.at); });
}

void FleetKeeper::note_temperature(const SeenGateway& gateway, SeenDisplay& display,
                                   TimePoint now) const {
    const auto& degrees = display.values.temperature;
    const bool is_known = degrees && freshness_of_readings({&fleet_, &gateway, &display}).is_live();
    display.temperatures.add(is_known ? std::optional{static_cast<float>(*degrees)} : std::nullopt,
                             now);
}

void FleetKeeper::connected(const WallClock& now) {
    fleet_.broker = {.is_connected = true};
    ++revisions_.latest;
    expected_until_ = now.at + time_to_reconnect;
    next_check_ = expected_until_;
}

void FleetKeeper::disconnected(std::string reason, const WallClock& now) {
    set_error(std::move(reason));
    if (!fleet_.broker.is_connected) {
        return;
    }
    fleet_.broker.is_connected = false;
    fleet_.broker.lost_at = now.time_at(now.at);
    expected_until_ = never;
    fleet_.gateways.edit_each(revisions_, [&](SeenGateway& gateway) {
        if (gateway.presence == Presence::up && gateway.last_alive) {
            gateway.last_alive = fleet_.broker.lost_at;
        }
        gateway.says_online.reset();
        gateway.has_heard_info = false;
        gateway.schedules.edit_each(revisions_,
                                    [](SeenSchedule& each) { each.has_heard_status = false; });
        judge_presence(gateway, now);
        gateway.displays.edit_each(revisions_, [](SeenDisplay& display) { display.heard.reset(); });
    });
}

void FleetKeeper::set_loaded() {
    fleet_.broker.is_loaded = true;
    ++revisions_.latest;
}

void FleetKeeper::set_error(std::string error) {
    fleet_.broker.error = std::move(error);
    ++revisions_.latest;
}

std::shared_ptr<const Fleet> FleetKeeper::share() {
    fleet_.revision = revisions_.shared = revisions_.latest;
    return std::make_shared<const Fleet>(fleet_);
}

}  // namespace d2m::dashboard

#include "gateway/dashboard/fleet.hpp"

#include <utility>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_gateways = 10'000;
constexpr std::size_t most_displays = 100'000;
constexpr std::size_t most_schedules_per_gateway = 1000;
constexpr std::size_t largest_display_payload = std::size_t{256} * 1024;
constexpr std::size_t largest_bridge_payload = std::size_t{8} * 1024 * 1024;
constexpr std::size_t largest_result = 2048;
constexpr std::size_t results_per_display = 10;
constexpr int missed_reports_until_down = 3;
constexpr double longest_health_interval_s = 86'400;
constexpr std::size_t results_in_all = 20'000;

template <typename Map>
auto find_or_add(Map& map, std::string_view key, bool may_add) {
    const auto found = map.find(key);
    return found != map.end() || !may_add ? found : map.try_emplace(std::string{key}).first;
}

}  // namespace

void Fleet::take(std::string_view gateway_id, std::string_view name, std::string_view leaf,
                 const std::string& payload, TimePoint now) {
    const bool is_bridge = name == "bridge";
    if (!is_topic_name(gateway_id) || !is_topic_name(name) ||
        payload.size() > (is_bridge ? largest_bridge_payload : largest_display_payload)) {
        return;
    }
    const auto found = find_or_add(gateways_, gateway_id, gateways_.size() < most_gateways);
    if (found == gateways_.end()) {
        return;
    }
    SeenGateway& gateway = found->second;
    const std::size_t displays_before = gateway.displays.size();
    if (is_bridge) {
        take_for_bridge(gateway, leaf, payload, now);
    } else if (leaf == "result") {
        take_result(gateway, {0, now, found->first, std::string{name}, payload});
    } else if (leaf == "status" || leaf == "week") {
        take_for_schedule(gateway, name, leaf, payload);
    } else if (SeenDisplay::has_leaf(leaf)) {
        take_for_display(gateway, name, leaf, payload, now);
    }
    displays_ = displays_ - displays_before + gateway.displays.size();
    if (gateway.displays.empty() && gateway.schedules.empty() && !gateway.online &&
        gateway.version.empty() && gateway.health.is_null()) {
        if (gateway.revision > 0 || displays_before > 0) {
            last_removal_ = ++revision_;
        }
        gateways_.erase(found);
    }
}

void Fleet::take_for_bridge(SeenGateway& gateway, std::string_view leaf, const std::string& payload,
                            TimePoint now) {
    if (leaf == "availability" &&
        (payload == "online" || payload == "offline" || payload.empty())) {
        set_online(gateway, payload == "online", now);
        return;
    }
    Document document = parse_document(payload);
    if (!document.is_object() && !payload.empty()) {
        return;
    }
    gateway.revision = ++revision_;
    if (leaf == "health") {
        take_health(gateway, std::move(document), now);
    } else if (leaf == "info" && gateway.take_info(document)) {
        last_removal_ = revision_;
    }
}

void Fleet::take_health(SeenGateway& gateway, Document health, TimePoint now) {
    // The broker hands out its last report again at each subscription.
    if (health != gateway.health) {
        const auto interval = number_in(health, "interval_s");
        gateway.silent_at = never;
        if (interval && *interval > 0 && *interval <= longest_health_interval_s) {
            gateway.silent_at =
                now +
                std::chrono::duration_cast<Duration>(missed_reports_until_down * *interval * 1s) +
                1s;
        }
        next_check_ = std::min(next_check_, gateway.silent_at);
        set_online(gateway, gateway.says_online, now);
    }
    gateway.health = std::move(health);
    for (auto& [key, display] : gateway.displays) {
        std::string since = gateway.offline_since(key);
        if (display.online != true && since != display.offline_since) {
            display.offline_since = std::move(since);
            display.revision = ++revision_;
        }
    }
}

void Fleet::take_for_display(SeenGateway& gateway, std::string_view key, std::string_view leaf,
                             const std::string& payload, TimePoint now) {
    const bool is_new = !gateway.displays.contains(key);
    const auto found =
        find_or_add(gateway.displays, key, !payload.empty() && displays_ < most_displays);
    if (found == gateway.displays.end()) {
        return;
    }
    SeenDisplay& display = found->second;
    const bool was_known = display.is_known();
    display.offline_since = is_new ? gateway.offline_since(key) : display.offline_since;
    display.take(leaf, payload);
    changed(gateway, display, now);
    if (was_known && !display.is_known()) {
        last_removal_ = revision_;
    }
    if (display.is_cleared()) {
        gateway.displays.erase(found);
    }
}

/// A model of a user's own may have an attribute of the same name, but that is never an object.
void Fleet::take_for_schedule(SeenGateway& gateway, std::string_view key, std::string_view leaf,
                              const std::string& payload) {
    Document document = parse_document(payload);
    const auto found =
        find_or_add(gateway.schedules, key,
                    document.is_object() && gateway.schedules.size() < most_schedules_per_gateway);
    if (found == gateway.schedules.end() || (!document.is_object() && !payload.empty())) {
        return;
    }
    auto& [status, week] = found->second;
    (leaf == "week" ? week : status) = std::move(document);
    gateway.revision = ++revision_;
    if (status.is_null() && week.is_null()) {
        gateway.schedules.erase(found);
    }
}

void Fleet::take_result(SeenGateway& gateway, SeenResult result) {
    if (result.payload.size() > largest_result || !gateway.has_name(result.name) ||
        text_in(parse_document(result.payload), "status").empty()) {
        return;
    }
    result.revision = ++revision_;
    if (const auto found = gateway.displays.find(result.name); found != gateway.displays.end()) {
        SeenDisplay& display = found->second;
        display.revision = revision_;
        display.results.push_back(result);
        if (display.results.size() > results_per_display) {
            display.results.erase(display.results.begin());
        }
    }
    results_.push_back(std::move(result));
    if (results_.size() > results_in_all) {
        results_.pop_front();
    }
}

void Fleet::check_health(TimePoint now) {
    next_check_ = never;
    for (auto& [id, gateway] : gateways_) {
        if (now < gateway.silent_at) {
            next_check_ = std::min(next_check_, gateway.silent_at);
        } else if (gateway.online) {
            set_online(gateway, gateway.says_online, now);
        }
    }
}

void Fleet::set_online(SeenGateway& gateway, bool says_online, TimePoint now) {
    gateway.revision = ++revision_;
    gateway.says_online = says_online;
    const bool online = says_online && now < gateway.silent_at;
    if (std::exchange(gateway.online, online) == online) {
        return;
    }
    for (auto& [name, display] : gateway.displays) {
        changed(gateway, display, now);
    }
}

void Fleet::set_connected(bool connected, TimePoint now) {
    if (std::exchange(connected_, connected) == connected) {
        return;
    }
    ++revision_;
    for (auto& [id, gateway] : gateways_) {
        set_online(gateway, false, now);
        for (auto& [key, display] : gateway.displays) {
            display.is_at_broker = false;
        }
    }
}

void Fleet::changed(const SeenGateway& gateway, SeenDisplay& display, TimePoint now) {
    display.revision = ++revision_;
    const bool is_known = gateway.online && display.online == true && display.temperature;
    display.history.add(
        is_known ? std::optional{static_cast<float>(*display.temperature)} : std::nullopt, now);
}

}  // namespace d2m

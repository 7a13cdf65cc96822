#include "gateway/dashboard/fleet.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_gateways = 10'000;
constexpr std::size_t most_displays = 100'000;
constexpr std::size_t largest_display_payload = std::size_t{256} * 1024;
constexpr std::size_t largest_bridge_payload = std::size_t{8} * 1024 * 1024;
constexpr std::size_t largest_result = 2048;
constexpr std::size_t results_per_display = 10;
constexpr std::size_t results_in_all = 20'000;

std::string text_in(const Json& object, std::string_view key) {
    const Json& value = member_of(object, key);
    return value.is_string() ? value.get<std::string>().substr(0, 256) : "";
}

std::optional<double> number_in(const Json& object, std::string_view key) {
    const Json& value = member_of(object, key);
    return value.is_number() && std::abs(value.get<double>()) < 1e9
               ? std::optional{value.get<double>()}
               : std::nullopt;
}

std::vector<std::string> texts_of(const Json& list) {
    std::vector<std::string> texts;
    for (const Json& each : list) {
        if (list.is_array() && each.is_string()) {
            texts.push_back(each);
        }
    }
    return texts;
}

void take_info(SeenDisplay& display, const Json& info) {
    const Json& attributes = member_of(info, "attributes");
    display.info = serialise(info);
    display.name = text_in(info, "name");
    display.area = text_in(info, "area");
    display.model = text_in(info, "model");
    display.sources = texts_of(member_of(member_of(attributes, "source"), "options"));
    display.can_switch = text_in(member_of(attributes, "power"), "access").contains('w');
    display.can_wake = member_of(info, "wake_on_lan") == true;
}

void take_state(SeenDisplay& display, const Json& state) {
    display.state = state.is_object() ? serialise(state) : "";
    display.power = text_in(state, "power");
    display.source = text_in(state, "source");
    display.temperature = number_in(state, "temperature");
    display.hours = number_in(state, "operating_hours");
}

void take_for_display(SeenDisplay& display, std::string_view leaf, const std::string& payload) {
    if (leaf == "availability") {
        if (payload == "online" || payload == "offline" || payload.empty()) {
            display.online = payload.empty() ? std::nullopt : std::optional{payload == "online"};
        }
        return;
    }
    const Json json = parse_shallow(payload);
    if (leaf == "state" && (json.is_object() || payload.empty())) {
        take_state(display, json);
    } else if (leaf == "info" && member_of(json, "attributes").is_object()) {
        take_info(display, json);
    } else if (leaf == "info" && payload.empty()) {
        display.info.clear();
    }
}

template <typename Map>
auto find_or_add(Map& map, std::string_view key, bool may_add) {
    const auto found = map.find(key);
    return found != map.end() || !may_add ? found : map.try_emplace(std::string{key}).first;
}

}  // namespace

const Json& member_of(const Json& object, std::string_view key) {
    static const Json null;
    const auto found = object.find(std::string{key});
    return found != object.end() ? *found : null;
}

void Fleet::take(std::string_view gateway_id, std::string_view name, std::string_view leaf,
                 const std::string& payload, TimePoint now) {
    const bool is_bridge = name == "bridge";
    const bool is_known_leaf =
        leaf == "info" || leaf == "availability" || leaf == (is_bridge ? "health" : "state");
    if (!is_topic_name(gateway_id) || !is_topic_name(name) ||
        payload.size() > (is_bridge ? largest_bridge_payload : largest_display_payload)) {
        return;
    }
    const bool may_add = is_known_leaf && !payload.empty();
    const auto gateway =
        find_or_add(gateways_, gateway_id, may_add && gateways_.size() < most_gateways);
    if (gateway == gateways_.end()) {
        return;
    }
    auto& displays = gateway->second.displays;
    displays_ -= displays.size();
    if (is_bridge) {
        take_for_bridge(gateway->second, leaf, payload, now);
    } else if (const auto found = find_or_add(
                   displays, name, may_add && displays_ + displays.size() < most_displays);
               found != displays.end()) {
        SeenDisplay& display = found->second;
        const bool was_shown = !display.info.empty();
        if (leaf == "result") {
            take_result(gateway_id, name, display, payload, now);
        } else if (is_known_leaf) {
            take_for_display(display, leaf, payload);
            changed(gateway->second, display, now);
        }
        last_removal_ = was_shown && display.info.empty() ? revision_ : last_removal_;
        if (display.info.empty() && display.state.empty() && !display.online) {
            displays.erase(found);
        }
    }
    displays_ += displays.size();
    if (displays.empty() && !gateway->second.online && gateway->second.version.empty()) {
        gateways_.erase(gateway);
        last_removal_ = ++revision_;
    }
}

void Fleet::take_for_bridge(SeenGateway& gateway, std::string_view leaf, const std::string& payload,
                            TimePoint now) {
    if (leaf == "availability" &&
        (payload == "online" || payload == "offline" || payload.empty())) {
        set_online(gateway, payload == "online", now);
        return;
    }
    const Json json = parse_shallow(payload);
    if (!json.is_object() && !payload.empty()) {
        return;
    }
    gateway.revision = ++revision_;
    if (leaf == "health") {
        gateway.health = json;
    } else if (leaf == "info") {
        gateway.version = text_in(json, "version");
        gateway.listed = texts_of(member_of(json, "displays"));
        gateway.groups.clear();
        for (const auto& [key, members] : member_of(json, "groups").items()) {
            if (is_topic_name(key) && members.is_array()) {
                gateway.groups[key] = texts_of(members);
            }
        }
    }
}

void Fleet::take_result(std::string_view gateway_id, std::string_view name, SeenDisplay& display,
                        const std::string& payload, TimePoint now) {
    const Json json = payload.size() <= largest_result ? parse_shallow(payload) : Json();
    if (text_in(json, "status").empty()) {
        return;
    }
    display.revision = ++revision_;
    results_.push_back(
        {revision_, now, std::string{gateway_id}, std::string{name}, serialise(json)});
    display.results.push_back(results_.back());
    if (results_.size() > results_in_all) {
        results_.pop_front();
    }
    if (display.results.size() > results_per_display) {
        display.results.erase(display.results.begin());
    }
}

void Fleet::set_online(SeenGateway& gateway, bool online, TimePoint now) {
    gateway.revision = ++revision_;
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
    }
}

void Fleet::changed(const SeenGateway& gateway, SeenDisplay& display, TimePoint now) {
    display.revision = ++revision_;
    const bool is_known = gateway.online && display.online == true && display.temperature;
    display.history.add(
        is_known ? std::optional{static_cast<float>(*display.temperature)} : std::nullopt, now);
}

}  // namespace d2m

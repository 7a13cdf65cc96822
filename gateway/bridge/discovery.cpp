#include "gateway/bridge/discovery.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "gateway/bridge/payloads.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::string_view id_start = "display2mqtt_";

std::uint32_t fnv_1a(std::string_view text) {
    std::uint32_t hash = 0x811C9DC5;
    for (const char byte : text) {
        hash = (hash ^ static_cast<unsigned char>(byte)) * 0x01000193U;
    }
    return hash;
}

std::string_view platform_of(const Attribute& attribute) {
    const Encoding& encoding = attribute.encoding;
    if (attribute.meaning.kind == Kind::on_off) {
        return attribute.write ? "switch" : "binary_sensor";
    }
    if (!attribute.write) {
        return "sensor";
    }
    if (encoding.range) {
        return "number";
    }
    return attribute.is_action() && encoding.options.front().name == value_press ? "button"
                                                                                 : "select";
}

void add_values(Json& entity, const Attribute& attribute, std::string_view platform) {
    const Meaning& meaning = attribute.meaning;
    if (!meaning.unit.empty() && meaning.kind == Kind::number) {
        entity["unit_of_measurement"] = meaning.unit;
    }
    if (!meaning.quantity.empty() && platform != "switch") {
        entity["device_class"] = meaning.quantity;
    }
    if (platform == "number") {
        const Range& range = *attribute.encoding.range;
        entity["min"] = json_number(range.lowest);
        entity["max"] = json_number(range.highest);
        entity["step"] = json_number(std::max(range.step, 0.001));  // The least that it accepts
        entity["mode"] = meaning.unit == "%" ? "slider" : "box";
    } else if (platform == "select" || meaning.kind == Kind::option) {
        for (const Option& option : attribute.encoding.options) {
            entity["options"].push_back(option.name);
        }
        if (platform == "sensor") {
            entity["device_class"] = "enum";
        }
    } else if (meaning.kind == Kind::number) {
        entity["state_class"] = meaning.quantity == "duration" ? "total_increasing" : "measurement";
    }
}

void add_placement(Json& entity, const Attribute& attribute) {
    const Meaning& meaning = attribute.meaning;
    entity["icon"] = fmt::format("mdi:{}", icon_of(meaning));
    const bool is_headline = meaning.is_everyday && meaning.cadence == Cadence::telemetry;
    if (meaning.section != Section::main && !is_headline) {
        entity["entity_category"] = attribute.write ? "config" : "diagnostic";
    }
    if (!meaning.is_everyday) {
        entity["enabled_by_default"] = false;
    }
}

/// The members of an entity that are the same for every display that has the attribute.
Json common_members(const Attribute& attribute) {
    const std::string_view platform = platform_of(attribute);
    Json entity{{"name", attribute.meaning.label}};
    // `state` has a null for unknown, where an attribute's own topic would only be cleared.
    if (attribute.read) {
        entity["value_template"] = fmt::format("{{{{ value_json['{}'] }}}}", attribute.name());
    } else if (attribute.is_action() && platform != "button") {
        // With no value chosen, the same one can be chosen again.
        entity["value_template"] = "{{ none }}";
    }
    add_values(entity, attribute, platform);
    add_placement(entity, attribute);
    return entity;
}

/// An object's members without its braces, or a string's content without its quotes.
std::string inside_of(const Json& json) {
    const std::string text = serialise(json);
    return text.substr(1, text.size() - 2);
}

const std::string& problem_members() {
    static const std::string members =
        inside_of({{"name", "Screen problem"},
                   {"device_class", "problem"},
                   {"value_template", "{{ 'ON' if value_json.problem else 'OFF' }}"}});
    return members;
}

const std::string& status_members() {
    static const std::string members = inside_of({{"name", "Screen status"},
                                                  {"icon", "mdi:monitor-eye"},
                                                  {"device_class", "enum"},
                                                  {"options", screen_status_names},
                                                  {"value_template", "{{ value_json.status }}"}});
    return members;
}

/// A select has one value, so each of its options names both a preset and a time.
std::string hold_members(const ScheduleConfig& schedule) {
    std::vector<std::string> options;
    for (const std::string& preset : schedule.presets()) {
        for (const char* length : {"15min", "1h", "2h", "4h", "12h"}) {
            options.push_back(fmt::format("{} for {}", preset, length));
        }
    }
    return inside_of(
        {{"name", "Hold"},
         {"icon", "mdi:timer-lock-outline"},
         {"options", options},
         {"value_template", "{{ none }}"},
         {"command_template",
          R"({"preset":"{{ value.split()[0] }}","for":"{{ value.split()[2] }}","by":"Home Assistant"})"}});
}

}  // namespace

/// One device's document, as it is put together. Its entities are written as text, since a tree of
/// them for each of ten thousand displays takes a minute. Names and keys need no escaping.
class Discovery::Document {
public:
    Document(const Discovery& owner, std::string_view name, std::string_view label)
        : owner_(&owner),
          id_(owner.id_of(name)),
          topic_(fmt::format("{}/{}/", owner.base_topic_, name)),
          escaped_topic_(inside_of(topic_)),
          entity_id_start_(to_lower(name == "all" || name == "bridge"
                                        ? fmt::format("{}_{}", owner.gateway_id_, name)
                                        : std::string{name})) {
        std::ranges::replace(entity_id_start_, '-', '_');
        json_["device"] = {{"identifiers", Json::array({id_})},
                           {"name", label.empty() ? name : label}};
        json_["origin"] = {{"name", "display2mqtt"}, {"sw_version", owner.version_}};
        if (name != "bridge") {
            add_detail("via_device", owner.id_of("bridge"));
            json_["availability"] = availability_of_gateway();
        }
    }

    /// A null would void the whole document, so what is not known is left out.
    void add_detail(const char* key, std::string_view text) {
        if (!text.empty()) {
            json_["device"][key] = text;
        }
    }

    void take_state_from(std::string_view leaf) {
        json_["state_topic"] = topic_ + std::string{leaf};
    }

    void depend_on_own_availability() {
        json_["availability"].push_back({{"topic", topic_ + "availability"}});
        json_["availability_mode"] = "all";
    }

    /// Makes the last entity usable while its display is offline, with a state topic of its own.
    void keep_available(std::string_view leaf) {
        add_topic("state_topic", leaf);
        add_members(
            inside_of({{"availability", availability_of_gateway()}, {"availability_mode", "all"}}));
    }

    void add_entity(std::string_view platform, std::string_view key, std::string_view members) {
        fmt::format_to(
            std::back_inserter(components_),
            R"({0}"{1}":{{"platform":"{2}","unique_id":"{3}_{1}","default_entity_id":"{2}.{4}_{1}","qos":1)",
            components_.empty() ? "" : "},", key, platform, id_, entity_id_start_);
        add_members(members);
    }

    void add_entity(const Attribute& attribute, bool has_own_state = true) {
        add_entity(platform_of(attribute), attribute.name(), owner_->common_members_of(attribute));
        if (attribute.write) {
            add_topic("command_topic", attribute.name() + "/set");
        }
        if (has_own_state && !attribute.read && !attribute.is_action()) {
            add_topic("state_topic", attribute.name());
        }
    }

    /// It shows no choice, so that the same preset can be applied again.
    void add_presets(const std::vector<std::string>& presets) {
        if (!presets.empty()) {
            add_entity("select", "preset",
                       inside_of({{"name", "Preset"},
                                  {"icon", "mdi:playlist-check"},
                                  {"options", presets},
                                  {"value_template", "{{ none }}"}}));
            add_topic("command_topic", "preset/set");
        }
    }

    void add_topic(std::string_view key, std::string_view leaf) {
        add_members(fmt::format(R"("{}":"{}{}")", key, escaped_topic_, leaf));
    }

    /// For a document with at least one entity.
    [[nodiscard]] std::string finish() const {
        return fmt::format(R"({{{},"components":{{{}}}}}}})", inside_of(json_), components_);
    }

private:
    [[nodiscard]] Json availability_of_gateway() const {
        return Json::array(
            {Json::object({{"topic", owner_->base_topic_ + "/bridge/availability"}})});
    }

    void add_members(std::string_view members) {
        components_ += ',';
        components_ += members;
    }

    const Discovery* owner_;
    std::string id_;
    std::string topic_;
    std::string escaped_topic_;
    std::string entity_id_start_;
    Json json_;
    std::string components_;  ///< The last entity is still open.
};

const std::string& Discovery::common_members_of(const Attribute& attribute) const {
    // Displays with their own list of sources each have a model of their own.
    constexpr std::size_t most_kept = 2000;
    if (common_members_.size() > most_kept) {
        common_members_.clear();
    }
    const auto [entry, is_new] = common_members_.try_emplace(&attribute);
    if (is_new) {
        entry->second = inside_of(common_members(attribute));
    }
    return entry->second;
}

Discovery::Discovery(const Config& config, std::string version)
    : gateway_id_(config.gateway_id),
      base_topic_(config.base_topic()),
      topic_start_(config.home_assistant.discovery_prefix + "/device/"),
      version_(std::move(version)) {}

std::string Discovery::id_of(std::string_view name) const {
    return fmt::format("{}{}_{}_{:08x}", id_start, gateway_id_, name,
                       fnv_1a(fmt::format("{}/{}", base_topic_, name)));
}

std::string Discovery::topic_of(std::string_view name) const {
    return topic_start_ + id_of(name) + "/config";
}

std::optional<std::string> Discovery::name_in(std::string_view topic) const {
    const std::size_t start = topic_start_.size() + id_start.size() + gateway_id_.size() + 1;
    const std::size_t end = topic.rfind('_');
    if (end == std::string_view::npos || end <= start) {
        return std::nullopt;
    }
    const std::string_view name = topic.substr(start, end - start);
    return topic_of(name) == topic ? std::optional{std::string{name}} : std::nullopt;
}

std::string Discovery::describe_bridge() const {
    Document document{*this, "bridge", "display2mqtt " + gateway_id_};
    document.add_detail("manufacturer", "display2mqtt");
    document.add_detail("model", "Gateway");
    document.add_detail("sw_version", version_);
    document.take_state_from("availability");
    document.add_entity("binary_sensor", "availability",
                        inside_of({{"name", "Connection"},
                                   {"device_class", "connectivity"},
                                   {"entity_category", "diagnostic"},
                                   {"payload_on", "online"},
                                   {"payload_off", "offline"}}));
    return document.finish();
}

std::string Discovery::describe(const Member& member,
                                const std::vector<std::string>& presets) const {
    const Display& display = *member.display;
    const DisplaySettings& settings = member.settings();
    const Model& model = *settings.model;
    const auto reading = [&](std::string_view name) {
        const auto id = settings.find_offered(name);
        return id ? to_text(display.readings().value(*id).value_or("")) : "";
    };
    Document document{*this, settings.key, settings.name};
    document.add_detail("manufacturer", model.manufacturer);
    document.add_detail("model", model.product);
    document.add_detail("sw_version", reading(well_known::firmware));
    document.add_detail("serial_number", reading(well_known::serial_number));
    document.add_detail("suggested_area", settings.area);
    document.depend_on_own_availability();
    document.take_state_from("state");
    for (AttributeId id = 0; id < model.attributes.size(); ++id) {
        if (!settings.offered[id]) {
            continue;
        }
        // Nothing is sent for an entity that is unavailable, as a sleeping display's would be.
        const bool can_be_woken = id == model.power && settings.can_be_woken();
        document.add_entity(model.attributes[id], !can_be_woken);
        if (can_be_woken) {
            document.keep_available(live_power_leaf);
        }
    }
    document.add_presets(presets);
    // A model of the user's own may have an attribute with the usual name.
    const auto own = [&](const std::string& key) {
        return model.find(key) ? "gateway_" + key : key;
    };
    document.add_entity("binary_sensor", own("screen_problem"), problem_members());
    document.keep_available(screen_status_leaf);
    document.add_entity("sensor", own("screen_status"), status_members());
    document.keep_available(screen_status_leaf);
    document.add_topic("json_attributes_topic", screen_status_leaf);
    document.add_entity("sensor", own("offline_reason"),
                        inside_of({{"name", "Offline reason"},
                                   {"value_template", "{{ value[:255] if value else none }}"},
                                   {"entity_category", "diagnostic"},
                                   {"icon", "mdi:lan-disconnect"}}));
    document.keep_available(offline_reason_leaf);
    if (settings.watts) {
        document.add_entity("sensor", own("energy_used"),
                            inside_of({{"name", "Energy used"},
                                       {"device_class", "energy"},
                                       {"state_class", "total_increasing"},
                                       {"unit_of_measurement", "kWh"},
                                       {"suggested_display_precision", 2}}));
        document.keep_available(energy_leaf);
    }
    return document.finish();
}

std::string Discovery::describe(const Group& group, const std::vector<std::string>& presets) const {
    Document document{*this, group.key,
                      group.key == "all" ? "All displays of " + gateway_id_ : group.key};
    document.add_detail("manufacturer", "display2mqtt");
    document.add_detail("model", "Group");
    document.take_state_from("summary");
    for (const Attribute& control : group.controls) {
        document.add_entity(control);
    }
    document.add_presets(presets);
    return document.finish();
}

std::string Discovery::describe(const ScheduleConfig& schedule) const {
    Document document{*this, schedule.key, schedule.key};
    document.add_detail("manufacturer", "display2mqtt");
    document.add_detail("model", "Schedule");
    document.take_state_from("status");
    document.add_entity(
        "switch", "paused",
        inside_of({{"name", "Paused"},
                   {"icon", "mdi:pause"},
                   {"value_template", "{{ 'ON' if value_json.paused else 'OFF' }}"}}));
    document.add_topic("command_topic", "paused/set");
    document.add_entity("sensor", "preset",
                        inside_of({{"name", "Preset"},
                                   {"icon", "mdi:playlist-check"},
                                   {"value_template", "{{ value_json.preset }}"}}));
    document.add_entity("sensor", "next_preset",
                        inside_of({{"name", "Next preset"},
                                   {"icon", "mdi:playlist-play"},
                                   {"value_template", "{{ value_json.next_preset }}"}}));
    document.add_entity("sensor", "next_change",
                        inside_of({{"name", "Next change"},
                                   {"device_class", "timestamp"},
                                   {"value_template", "{{ value_json.next_time }}"}}));
    document.add_entity("select", "hold", hold_members(schedule));
    document.add_topic("command_topic", "hold/set");
    document.add_entity("button", "end_hold",
                        inside_of({{"name", "End hold"},
                                   {"icon", "mdi:timer-off-outline"},
                                   {"payload_press", R"({"preset":null,"by":"Home Assistant"})"}}));
    document.add_topic("command_topic", "hold/set");
    document.add_entity("sensor", "hold_ends",
                        inside_of({{"name", "Hold ends"},
                                   {"device_class", "timestamp"},
                                   {"value_template",
                                    "{{ value_json.hold.until if value_json.hold else none }}"}}));
    return document.finish();
}

}  // namespace d2m

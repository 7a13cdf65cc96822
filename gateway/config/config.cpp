#include "gateway/config/config.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>
#include <unistd.h>

#include "gateway/config/display_config.hpp"
#include "gateway/config/schedule_loader.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::string_view variable_prefix = "DISPLAY2MQTT_";
constexpr const char* state_variable = "STATE_DIRECTORY";
constexpr std::string_view gateway_id_variable = "DISPLAY2MQTT_GATEWAY_ID";
constexpr std::string_view default_variable_prefix = "DISPLAY2MQTT_DEFAULT_MQTT_";
constexpr std::string_view mqtt_variable_prefix = "DISPLAY2MQTT_MQTT_";

void override_key(TomlNode& root, const std::string& table_key, TomlNode value) {
    if (root.find(table_key) == nullptr) {
        root.children.push_back({.origin = root.origin, .key = table_key});
    }
    TomlNode& table = *std::ranges::find(root.children, table_key, &TomlNode::key);
    // Either way of giving the password replaces both of the file's ways.
    std::erase_if(table.children, [&](const TomlNode& child) {
        return child.key == value.key ||
               (child.origin.line != 0 && child.key.starts_with("password") &&
                value.key.starts_with("password"));
    });
    table.children.push_back(std::move(value));
}

/// An empty variable counts as unset, which is what Compose makes of a missing one. A secret that
/// was made with `echo` ends in a line break, which is dropped.
std::optional<TomlNode> variable_as(const std::string& key, const Environment& environment,
                                    const std::string& name) {
    const auto found = environment.find(name);
    const std::string text =
        found != environment.end()
            ? found->second.substr(0, found->second.find_last_not_of("\r\n") + 1)
            : "";
    return text.empty() ? std::nullopt
                        : std::optional{TomlNode{.type = TomlNode::Type::text,
                                                 .origin = origin_named(name),
                                                 .key = key,
                                                 .text = text}};
}

void apply_environment(TomlNode& root, const Environment& environment) {
    for (const auto& [name, given] : environment) {
        const bool is_id = name == gateway_id_variable;
        if (!is_id && !name.starts_with(mqtt_variable_prefix)) {
            continue;
        }
        if (auto value =
                variable_as(is_id ? "id" : to_lower(name.substr(mqtt_variable_prefix.size())),
                            environment, name)) {
            override_key(root, is_id ? "gateway" : "mqtt", std::move(*value));
        }
    }
}

/// A default login yields to one of the user's own. If it comes with a URL, it is for that broker
/// alone.
void apply_defaults(TomlNode& root, const Environment& environment) {
    const TomlNode own = root.find("mqtt") != nullptr ? *root.find("mqtt") : TomlNode{};
    const auto default_of = [&](const std::string& key) {
        return variable_as(key, environment, std::string{default_variable_prefix} + to_upper(key));
    };
    const TomlNode* url = own.find("url");
    if (url != nullptr && (default_of("url") || url->text.contains('@'))) {
        return;
    }
    const bool has_password =
        own.find("password") != nullptr || own.find("password_file") != nullptr;
    for (const std::string key : {"url", "username", "password"}) {
        if (auto value = default_of(key);
            value && own.find(key) == nullptr && !(key == "password" && has_password)) {
            override_key(root, "mqtt", std::move(*value));
        }
    }
}

void load_gateway(TableReader table, Config& config, Catalogue& catalogue, Problems& problems) {
    table.require("id", R"("lobby")");
    const auto id = table.text("id");
    if (id && (!is_topic_name(*id) || id == "bridge" || id == "all")) {
        table.report("id", fmt::format("{} cannot be a gateway's id; use 1 to 64 of A-Z, a-z, 0-9, "
                                       "_ and -, other than bridge and all",
                                       quote(*id)));
    }
    if (const auto model_dir = table.text("model_dir")) {
        config.model_dir = config.folder / *model_dir;
        catalogue.add_folder(config.model_dir, table.node("model_dir")->origin, problems);
    }
    table.reject_unknown_keys();
    config.gateway_id = id.value_or("");
}

/// systemd's variable can list several folders. An empty `state_dir` switches storing off.
std::filesystem::path load_state_dir(TableReader& gateway, const std::filesystem::path& folder,
                                     const Environment& environment) {
    if (const auto own = gateway.text("state_dir")) {
        return own->empty() ? std::filesystem::path{} : folder / *own;
    }
    const auto given = environment.find(state_variable);
    return given != environment.end() ? split(given->second, ':').front() : "";
}

HomeAssistantConfig load_home_assistant(TableReader table) {
    HomeAssistantConfig config;
    config.enabled = table.boolean("enabled").value_or(config.enabled);
    config.discovery_prefix =
        load_topic(table, "discovery_prefix").value_or(config.discovery_prefix);
    config.status_topic = load_topic(table, "status_topic").value_or(config.status_topic);
    table.reject_unknown_keys();
    return config;
}

/// The system's zone may be anything, as long as no schedule depends on it.
void load_zone(TableReader& gateway, bool is_needed, Config& config) {
    const auto name = gateway.text("timezone");
    config.has_own_zone = name.has_value();
    if (auto zone = name ? TimeZone::named(std::string{trim(*name)}) : TimeZone::of_system()) {
        config.zone = std::move(*zone);
    } else if (name || is_needed) {
        gateway.report("timezone",
                       name ? zone.error()
                            : "the variable TZ will not do, so set timezone here: " + zone.error());
    }
}

DisplayIndex index_of(const TableReader& displays, const std::vector<PortConfig>& ports) {
    DisplayIndex index;
    for (const TomlNode& entry : displays.entries()) {
        index[entry.key] = nullptr;
    }
    for (const PortConfig& port : ports) {
        for (const DisplaySettings& display : port.bus.displays) {
            index[display.key] = &display;
        }
    }
    return index;
}

void mark_scheduled_displays(Config& config) {
    std::set<std::string_view> scheduled;
    for (const ScheduleConfig& schedule : config.schedules) {
        for (const ScheduleConfig::Target& target : schedule.targets) {
            scheduled.insert(target.display);
        }
    }
    for (PortConfig& port : config.ports) {
        for (DisplaySettings& display : port.bus.displays) {
            display.is_scheduled = scheduled.contains(display.key);
        }
    }
}

SetupConfig load_setup(TableReader table) {
    SetupConfig setup{table.boolean("enabled").value_or(false)};
    if (table.node("networks") != nullptr) {
        setup.networks.listed.emplace();
        for (const std::string& text : table.texts("networks")) {
            if (const auto network = Network::parse(text)) {
                setup.networks.listed->push_back(*network);
            } else {
                table.report(
                    "networks",
                    fmt::format(R"({} is not a network; write it as "192.0.2.0/24")", quote(text)));
            }
        }
    }
    if (table.node("devices") != nullptr) {
        setup.devices = table.texts("devices");
        if (!std::ranges::all_of(*setup.devices, [](const std::string& path) {
                return path.starts_with('/') || path.starts_with("hdmi:");
            })) {
            table.report(
                "devices",
                R"(devices must be whole paths or connectors, such as "/dev/ttyUSB*" or "hdmi:*")");
        }
    }
    table.reject_unknown_keys();
    return setup;
}

}  // namespace

std::expected<Config, std::string> build_config(std::optional<TomlNode> root,
                                                const std::filesystem::path& file,
                                                const Environment& environment,
                                                Problems& problems) {
    if (!root) {
        return std::unexpected(problems.report());
    }
    apply_environment(*root, environment);
    apply_defaults(*root, environment);
    const std::filesystem::path folder = file.parent_path();
    TableReader top{*root, "", problems};
    Catalogue catalogue;
    Config config;
    TableReader gateway = top.table("gateway");
    load_zone(gateway, top.has("schedules"), config);
    config.state_dir = load_state_dir(gateway, folder, environment);
    config.folder = folder;
    load_gateway(gateway, config, catalogue, problems);
    config.mqtt = load_mqtt(top.table("mqtt"), folder);
    if (config.mqtt.client_id.empty()) {
        config.mqtt.client_id = fmt::format("{}-{}", config.mqtt.prefix, config.gateway_id);
    }
    config.home_assistant = load_home_assistant(top.table("home_assistant"));
    config.setup = load_setup(top.table("setup"));
    const TableReader displays = top.table("displays");
    config.ports = load_displays(displays, catalogue, folder, problems);
    for (const PortConfig& port : config.ports) {
        std::ranges::transform(port.bus.displays, std::back_inserter(config.all.displays),
                               &DisplaySettings::key);
    }
    const DisplayIndex index = index_of(displays, config.ports);
    config.groups = load_groups(top.table("groups"), index);
    config.places = sole_places(config.groups);
    config.presets = load_presets(top.table("presets"), index, problems);
    config.schedules =
        load_schedules(top.table("schedules"), config.presets, index, config.groups, problems);
    mark_scheduled_displays(config);
    top.reject_unknown_keys();
    if (problems.count() > 0) {
        return std::unexpected(problems.report());
    }
    config.warnings = problems.warnings();
    return config;
}

std::string Config::describe_zone(WallTime now) const {
    return fmt::format(
        "{}, where it is {}{}", printable(zone.name()), zone.format(now),
        has_own_zone
            ? ""
            : "; this is the system's zone, so set timezone in [gateway] if you mean another");
}

Environment read_environment() {
    Environment variables;
    for (char** entry = environ; *entry != nullptr; entry = std::next(entry)) {
        const std::string_view text = *entry;
        if (const std::size_t equals = text.find('=');
            (text.starts_with(variable_prefix) || text.substr(0, equals) == state_variable) &&
            equals != std::string_view::npos) {
            variables.emplace(text.substr(0, equals), text.substr(equals + 1));
        }
    }
    return variables;
}

std::expected<Config, std::string> load_config(const std::filesystem::path& file,
                                               const Environment& environment) {
    Problems problems;
    return build_config(load_toml(file, problems), file, environment, problems);
}

std::expected<Config, std::string> parse_config(std::string_view text,
                                                const std::filesystem::path& file,
                                                const Environment& environment) {
    Problems problems;
    return build_config(parse_toml(text, file, problems), file, environment, problems);
}

std::expected<MqttConfig, std::string> load_mqtt_alone(
    const std::optional<std::string>& file, const std::map<std::string, std::string>& flags,
    const Environment& environment) {
    Problems problems;
    const TomlNode empty{.origin = origin_named("the broker's options")};
    TomlNode root = file ? load_toml(*file, problems).value_or(empty) : empty;
    apply_environment(root, environment);
    for (const auto& [key, text] : flags) {
        override_key(root, "mqtt",
                     {.type = TomlNode::Type::text,
                      .origin = origin_named(mqtt_flag(key)),
                      .key = key,
                      .text = text});
    }
    apply_defaults(root, environment);
    MqttConfig mqtt = load_mqtt(TableReader{root, "", problems}.table("mqtt"),
                                std::filesystem::path{file.value_or("")}.parent_path());
    if (problems.count() > 0) {
        return std::unexpected(problems.report());
    }
    return mqtt;
}

std::string mqtt_flag(const std::string& key) {
    std::string flag = key == "url" ? "--mqtt" : "--mqtt-" + key;
    std::ranges::replace(flag, '_', '-');
    return flag;
}

}  // namespace d2m

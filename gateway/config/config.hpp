#pragma once

#include <expected>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "gateway/config/schedule_config.hpp"
#include "gateway/mqtt/mqtt_config.hpp"
#include "gateway/settings/port_address.hpp"
#include "support/time_zone.hpp"

namespace d2m {

struct HomeAssistantConfig {
    bool enabled = true;
    std::string discovery_prefix = "homeassistant";
    std::string status_topic = "homeassistant/status";

    bool operator==(const HomeAssistantConfig&) const = default;
};

struct SetupConfig {
    bool is_enabled = false;
    NetworkLimit networks;
    /// Patterns for paths. Without them, the ports that are there.
    std::optional<std::vector<std::string>> devices;
};

/// A configuration file, checked and with every default filled in.
struct Config {
    std::string gateway_id;
    std::filesystem::path state_dir;  ///< Empty if nothing is to be stored.
    std::filesystem::path folder;     ///< The file's.
    std::filesystem::path model_dir;
    TimeZone zone;
    bool has_own_zone = false;  ///< Otherwise it is the system's.
    MqttConfig mqtt;
    HomeAssistantConfig home_assistant;
    SetupConfig setup;
    std::vector<PortConfig> ports;
    std::vector<GroupConfig> groups;
    GroupConfig all{"all"};                   ///< The group of every display.
    std::map<std::string, WallPlace> places;  ///< As `sole_places` has them.
    std::vector<Preset> presets;
    std::vector<ScheduleConfig> schedules;
    std::vector<std::string> warnings;  ///< Each with its file and line.

    /// "<prefix>/<gateway id>", under which all of this gateway's topics lie.
    [[nodiscard]] std::string base_topic() const { return mqtt.prefix + "/" + gateway_id; }
    /// It lies outside the prefix, so that no rule for that gives any right to it.
    [[nodiscard]] std::string setup_topic() const { return mqtt.prefix + "-setup/" + gateway_id; }
    /// "Europe/Berlin, where it is 2027-03-30T20:00:00+02:00", with advice if it is the system's.
    [[nodiscard]] std::string describe_zone(WallTime now) const;
};

using Environment = std::map<std::string, std::string>;

/// This process's variables that start with DISPLAY2MQTT_, and STATE_DIRECTORY.
Environment read_environment();

/// The error is a report of every mistake, one to a line.
std::expected<Config, std::string> load_config(const std::filesystem::path& file,
                                               const Environment& environment);
/// The same for the text of a file that has been read and decoded.
std::expected<Config, std::string> parse_config(std::string_view text,
                                                const std::filesystem::path& file,
                                                const Environment& environment);

/// The same for a file that has been parsed, or has failed to be.
std::expected<Config, std::string> build_config(std::optional<TomlNode> root,
                                                const std::filesystem::path& file,
                                                const Environment& environment, Problems& problems);

/// Only [mqtt]: from the file if there is one, overridden by the environment and then by flags.
/// `flags` has the keys.
std::expected<MqttConfig, std::string> load_mqtt_alone(
    const std::optional<std::string>& file, const std::map<std::string, std::string>& flags,
    const Environment& environment);

/// "--mqtt-ca-file" for "ca_file".
std::string mqtt_flag(const std::string& key);

}  // namespace d2m

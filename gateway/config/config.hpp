#pragma once

#include <expected>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "gateway/config/port_address.hpp"
#include "gateway/mqtt/mqtt_config.hpp"

namespace d2m {

struct HomeAssistantConfig {
    bool enabled = true;
    std::string discovery_prefix = "homeassistant";
    std::string status_topic = "homeassistant/status";
};

struct GroupConfig {
    std::string key;
    std::vector<std::string> displays;
    bool broadcast = false;
};

/// A configuration file, checked and with every default filled in.
struct Config {
    std::string gateway_id;
    MqttConfig mqtt;
    HomeAssistantConfig home_assistant;
    std::vector<PortConfig> ports;
    std::vector<GroupConfig> groups;
    std::vector<std::string> warnings;  ///< Each with its file and line.

    /// "<prefix>/<gateway id>", under which all of this gateway's topics lie.
    [[nodiscard]] std::string base_topic() const { return mqtt.prefix + "/" + gateway_id; }
};

using Environment = std::map<std::string, std::string>;

/// This process's variables that start with DISPLAY2MQTT_.
Environment read_environment();

/// The error is a report of every mistake, one to a line.
std::expected<Config, std::string> load_config(const std::filesystem::path& file,
                                               const Environment& environment);
/// The same for the text of a file that has been read and decoded.
std::expected<Config, std::string> parse_config(std::string_view text,
                                                const std::filesystem::path& file,
                                                const Environment& environment);

/// The keys of [mqtt] without a file: from the environment, overridden by flags. `flags` has the
/// keys.
std::expected<MqttConfig, std::string> load_mqtt_alone(
    const std::map<std::string, std::string>& flags, const Environment& environment);

/// "--mqtt-ca-file" for "ca_file".
std::string mqtt_flag(const std::string& key);

}  // namespace d2m

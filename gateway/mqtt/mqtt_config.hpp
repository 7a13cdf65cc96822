#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "support/table_reader.hpp"

namespace d2m {

/// How to reach the broker.
struct MqttConfig {
    std::string host = "localhost";
    int port = 1883;
    bool uses_tls = false;
    bool uses_websocket = false;
    std::string websocket_path;

    std::optional<std::string> username;
    std::optional<std::string> password;
    std::string ca_file;  ///< Empty for the system's store.
    std::string cert_file;
    std::string key_file;

    std::string client_id;
    std::string prefix = "display2mqtt";
    bool version_5 = false;
    Duration keepalive = 30s;

    /// Without the login, so fit to show.
    [[nodiscard]] std::string url() const;
    /// The same with a client id of its own, so that it does not put the gateway off the broker.
    [[nodiscard]] MqttConfig for_visitor(std::string_view purpose) const;
};

/// Reads the keys of [mqtt]. Relative paths start at `folder`.
MqttConfig load_mqtt(TableReader table, const std::filesystem::path& folder);

/// Reads a topic of one or more levels, with no wildcard.
std::optional<std::string> load_topic(TableReader& table, std::string_view key);

}  // namespace d2m

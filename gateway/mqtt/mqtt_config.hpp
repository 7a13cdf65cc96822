#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "gateway/mqtt/broker_limits.hpp"
#include "gateway/mqtt/tls_settings.hpp"
#include "support/table_reader.hpp"
#include "support/url.hpp"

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
    TlsSettings tls;
    std::optional<Url> proxy;
    bool may_use_proxy_from_environment = true;

    std::string client_id;
    std::string prefix = "display2mqtt";
    bool version_5 = false;
    Duration keepalive = 30s;
    BrokerLimits limits;
    /// A message that arrives is cut to this size. It is far more than a command may have.
    std::size_t longest_incoming = std::size_t{256} * 1024;

    bool operator==(const MqttConfig&) const = default;

    /// Without the login and the query, so fit to show.
    [[nodiscard]] std::string url() const;
    /// The same with a client id of its own, so that it does not put the gateway off the broker.
    [[nodiscard]] MqttConfig for_visitor(std::string_view purpose) const;
};

/// Reads the keys of [mqtt]. Relative paths start at `folder`.
MqttConfig load_mqtt(TableReader table, const std::filesystem::path& folder);

/// Reads a topic of one or more levels, with no wildcard.
std::optional<std::string> load_topic(TableReader& table, std::string_view key);

}  // namespace d2m

#include "gateway/mqtt/mqtt_config.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "gateway/mqtt/proxy.hpp"
#include "support/crypto.hpp"
#include "support/secret.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

struct Scheme {
    std::string_view name;
    bool uses_tls;
    bool uses_websocket;
    int port;
};

constexpr std::array<Scheme, 4> schemes{{{"mqtt", false, false, 1883},
                                         {"mqtts", true, false, 8883},
                                         {"ws", false, true, 80},
                                         {"wss", true, true, 443}}};

/// False if the URL has a mistake.
bool load_url(TableReader& table, MqttConfig& mqtt) {
    const auto url = parse_url(table.text("url").value_or(mqtt.url()));
    const auto* scheme = std::ranges::find(schemes, url ? url->scheme : "", &Scheme::name);
    if (scheme == schemes.end()) {
        table.report(
            "url",
            fmt::format(
                R"(url is not a broker's address: {}; write it as "mqtt://host:1883", or with mqtts, ws or wss)",
                url ? "its scheme is unknown" : url.error()));
        return false;
    }
    if (!scheme->uses_websocket && url->path.size() > 1) {
        table.report(
            "url",
            "only a ws or wss url can have a path; remove it, and set prefix to move the topics");
    }
    mqtt.host = url->host;
    mqtt.port = url->port.value_or(scheme->port);
    mqtt.uses_tls = scheme->uses_tls;
    mqtt.uses_websocket = scheme->uses_websocket;
    mqtt.websocket_path = scheme->uses_websocket ? url->path : "";
    mqtt.username = url->username;
    mqtt.password = url->password;
    return true;
}

void load_login(TableReader& table, const std::filesystem::path& folder, MqttConfig& mqtt) {
    if (auto username = table.text("username")) {
        mqtt.username = std::move(username);
    }
    if (mqtt.username && printable(*mqtt.username) != *mqtt.username) {
        table.report("username",
                     fmt::format("the user name {} has a line break or another control character "
                                 "in it, which brokers do not take; remove that",
                                 quote(*mqtt.username)));
    }
    if (auto password = load_secret(table, "password", folder)) {
        mqtt.password = std::move(password);
    }
    if (mqtt.password && !mqtt.username) {
        table.report(table.has("password") ? "password" : "password_file",
                     R"(a password needs a username; add username = "...")");
    }
}

void load_tls(TableReader& table, const std::filesystem::path& folder, bool url_is_valid,
              MqttConfig& mqtt) {
    const auto path_of = [&](std::string_view key) {
        const auto name = table.text(key);
        if (name && url_is_valid && !mqtt.uses_tls) {
            table.report(
                key,
                fmt::format(
                    "{} is set, but the url does not use TLS; use mqtts:// or wss://, or remove {}",
                    key, key));
        }
        return name ? (folder / *name).string() : std::string{};
    };
    mqtt.tls = {path_of("ca_file"), path_of("cert_file"), path_of("key_file")};
    if (!mqtt.tls.key_file.empty() && mqtt.tls.cert_file.empty()) {
        table.report("key_file", "key_file needs its certificate; add cert_file");
    }
    if (table.has("ca_file") || table.has("cert_file")) {
        if (const auto context = TlsLoader{mqtt.tls}.load(); !context) {
            table.report(context.error().key, mqtt.tls.describe(context.error()));
        }
    }
}

void load_proxy(TableReader& table, MqttConfig& mqtt) {
    const auto text = table.text("proxy");
    mqtt.may_use_proxy_from_environment = !text;
    if (!text || to_lower(trim(*text)) == "none") {
        return;
    }
    if (const auto proxy = parse_proxy(*text)) {
        mqtt.proxy = *proxy;
    } else {
        table.report("proxy",
                     fmt::format(R"(proxy is not usable: {}; write "http://host:3128" or "none")",
                                 proxy.error()));
    }
}

BrokerLimits load_limits(TableReader& table) {
    constexpr int smallest_packet = 128;
    constexpr int largest_packet = 268'435'460;
    BrokerLimits limits;
    limits.delivery = {table.boolean("retain").value_or(true),
                       table.integer("qos", 0, 1).value_or(1)};
    if (const auto size = table.integer("max_packet_size", smallest_packet, largest_packet)) {
        limits.packet_size = static_cast<std::size_t>(*size);
    }
    limits.retained_interval = table.duration("min_topic_interval", 0s, 10s).value_or(0s);
    return limits;
}

}  // namespace

std::string MqttConfig::url() const {
    return fmt::format("{}{}://{}{}", uses_websocket ? "ws" : "mqtt", uses_tls ? "s" : "",
                       host_and_port(host, port),
                       websocket_path.substr(0, websocket_path.find('?')));
}

MqttConfig MqttConfig::for_visitor(std::string_view purpose) const {
    MqttConfig visitor = *this;
    visitor.client_id =
        fmt::format("{}-{}-{}", client_id.empty() ? prefix : client_id, purpose, random_hex(4));
    return visitor;
}

std::optional<std::string> load_topic(TableReader& table, std::string_view key) {
    constexpr std::size_t longest = 256;
    auto topic = table.text(key);
    const auto is_empty = [](std::string_view level) { return level.empty(); };
    if (topic && (topic->size() > longest || topic->find_first_of("+#") != std::string::npos ||
                  topic->starts_with('$') || printable(*topic) != *topic ||
                  std::ranges::any_of(split(*topic, '/'), is_empty))) {
        table.report(
            key,
            fmt::format(
                R"({} = {} is not a usable topic; write it as "one" or "one/two", with no + or #, no $ first and no / at either end)",
                key, quote(*topic)));
        return std::nullopt;
    }
    return topic;
}

MqttConfig load_mqtt(TableReader table, const std::filesystem::path& folder) {
    MqttConfig mqtt;
    const bool url_is_valid = load_url(table, mqtt);
    load_login(table, folder, mqtt);
    load_tls(table, folder, url_is_valid, mqtt);
    mqtt.client_id = table.text("client_id").value_or("");
    if (!is_plain_text(mqtt.client_id) || mqtt.client_id.size() > 256) {
        table.report("client_id",
                     "client_id is not plain text of at most 256 bytes; choose another");
    }
    mqtt.prefix = load_topic(table, "prefix").value_or(mqtt.prefix);
    const TomlNode* version = table.node("version");
    const bool bare_5 =
        version != nullptr && version->type == TomlNode::Type::integer && version->number == 5;
    mqtt.version_5 =
        bare_5 || table.choice("version", std::vector<std::string>{"3.1.1", "5"}) == 1U;
    mqtt.keepalive = table.duration("keepalive", 1s, 18h).value_or(mqtt.keepalive);
    mqtt.limits = load_limits(table);
    load_proxy(table, mqtt);
    table.reject_unknown_keys();
    return mqtt;
}

}  // namespace d2m

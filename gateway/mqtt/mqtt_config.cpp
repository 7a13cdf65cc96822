#include "gateway/mqtt/mqtt_config.hpp"

#include <algorithm>
#include <array>
#include <random>

#include <fmt/core.h>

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

/// The path and the content of the file that a key names.
std::optional<std::pair<std::string, std::string>> load_file(TableReader& table,
                                                             std::string_view key,
                                                             const std::filesystem::path& folder) {
    const auto name = table.text(key);
    if (!name) {
        return std::nullopt;
    }
    const std::filesystem::path path = folder / *name;
    auto content = read_text_file(path);
    if (!content) {
        table.report(key, fmt::format("cannot read {} {}: {}; check its path and permissions", key,
                                      path.string(), content.error()));
    }
    return std::pair{path.string(), content.value_or("")};
}

void load_login(TableReader& table, const std::filesystem::path& folder, MqttConfig& mqtt) {
    if (auto username = table.text("username")) {
        mqtt.username = std::move(username);
    }
    if (auto password = table.text("password")) {
        mqtt.password = std::move(password);
    }
    if (const auto file = load_file(table, "password_file", folder)) {
        mqtt.password = file->second.substr(0, file->second.find('\n'));
    }
    if (table.has("password") && table.has("password_file")) {
        table.report("password_file", "password and password_file are both set; keep one of them");
    }
    if (mqtt.password && !mqtt.username) {
        table.report(table.has("password") ? "password" : "password_file",
                     R"(a password needs a username; add username = "...")");
    }
}

void load_tls(TableReader& table, const std::filesystem::path& folder, bool url_is_valid,
              MqttConfig& mqtt) {
    const auto path_of = [&](std::string_view key) {
        const auto file = load_file(table, key, folder);
        if (file && url_is_valid && !mqtt.uses_tls) {
            table.report(
                key,
                fmt::format(
                    "{} is set, but the url does not use TLS; use mqtts:// or wss://, or remove {}",
                    key, key));
        }
        return file ? file->first : std::string{};
    };
    mqtt.ca_file = path_of("ca_file");
    mqtt.cert_file = path_of("cert_file");
    mqtt.key_file = path_of("key_file");
    if (!mqtt.key_file.empty() && mqtt.cert_file.empty()) {
        table.report("key_file", "key_file needs its certificate; add cert_file");
    }
}

}  // namespace

std::string MqttConfig::url() const {
    return fmt::format("{}{}://{}{}", uses_websocket ? "ws" : "mqtt", uses_tls ? "s" : "",
                       host_and_port(host, port), websocket_path);
}

MqttConfig MqttConfig::for_visitor(std::string_view purpose) const {
    MqttConfig visitor = *this;
    visitor.client_id = fmt::format("{}-{}-{:08x}", client_id.empty() ? prefix : client_id, purpose,
                                    std::random_device{}());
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
    if (printable(mqtt.client_id) != mqtt.client_id || mqtt.client_id.size() > 256) {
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
    table.reject_unknown_keys();
    return mqtt;
}

}  // namespace d2m

#include "gateway/settings/port_address.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "adapters/protocol.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

constexpr int modbus_tcp_port = 502;

/// By `PortKind`.
constexpr std::array<std::string_view, 5> schemes{"", "tcp", "rfc2217", "modbus-tcp", "hdmi-sim"};
constexpr std::string_view connector_prefix = "hdmi:";

std::string explain_lan_only(const Model& model) {
    return fmt::format(
        R"(model {} exists only on the LAN; give the display's address, as in "tcp://192.0.2.10")",
        model.name);
}

bool is_connector(std::string_view text) {
    return to_lower(text).starts_with(connector_prefix) && !text.contains('/');
}

/// By the name of the device that a path leads to.
std::optional<HdmiWire> wire_of(const std::filesystem::path& path) {
    const std::filesystem::path device = follow_links(path);
    const std::string name = device.filename();
    const std::string kind = name.substr(0, name.find_last_not_of("0123456789") + 1);
    if (device.parent_path() != "/dev" || kind == name || (kind != "cec" && kind != "i2c-")) {
        return std::nullopt;
    }
    return kind == "cec" ? HdmiWire::cec : HdmiWire::i2c;
}

std::string explain_hdmi_only(const Model& model) {
    return fmt::format(
        R"(model {} runs on a video cable; use a connector such as "hdmi:HDMI-A-1", or "{}")",
        model.name, model.protocol->wire == HdmiWire::cec ? "/dev/cec0" : "/dev/i2c-20");
}

std::string explain_not_for_hdmi(const Model& model) {
    return fmt::format(
        "model {} does not run on a video cable; use the model hdmi-cec or ddc-ci, or another port",
        model.name);
}

std::expected<PortAddress, std::string> hdmi_address_of(std::string_view text, const Model& model,
                                                        const std::filesystem::path& folder) {
    const HdmiWire wire = *model.protocol->wire;
    if (is_connector(text) && !trim(text.substr(connector_prefix.size())).empty()) {
        return HdmiAddress{wire, std::string{trim(text.substr(connector_prefix.size()))}};
    }
    const std::filesystem::path path = folder / text;
    const bool is_serial = text.starts_with("/dev/tty") || text.starts_with("/dev/serial");
    if (!text.contains('/') || is_serial || wire_of(path).value_or(wire) != wire) {
        return std::unexpected(explain_hdmi_only(model));
    }
    return HdmiAddress{.wire = wire, .device = path};
}

std::expected<PortAddress, std::string> address_of(const Url& url, PortKind kind,
                                                   const Model& model) {
    // For these models, plain TCP can only lead to the simulator.
    if (model.protocol->wire &&
        (!url.port || (kind != PortKind::tcp && kind != PortKind::hdmi_simulator))) {
        return std::unexpected(explain_hdmi_only(model));
    }
    if (!model.protocol->wire && kind == PortKind::hdmi_simulator) {
        return std::unexpected(explain_not_for_hdmi(model));
    }
    if (kind == PortKind::modbus_tcp && !model.protocol->is_modbus) {
        return std::unexpected(
            fmt::format("model {} does not speak Modbus; use tcp:// or rfc2217://, and a serial "
                        "server that passes bytes through",
                        model.name));
    }
    if (model.is_lan_only && kind != PortKind::tcp) {
        return std::unexpected(explain_lan_only(model));
    }
    if (url.port || kind == PortKind::modbus_tcp) {
        return TcpAddress{url.host, url.port.value_or(modbus_tcp_port), kind};
    }
    if (kind == PortKind::tcp && model.tcp_port) {
        return TcpAddress{url.host, *model.tcp_port};
    }
    return std::unexpected(fmt::format(
        R"({}; name the serial server's, as in "{}://{}")",
        kind == PortKind::tcp ? fmt::format("model {} has no LAN port of its own", model.name)
                              : "there is no usual port number for rfc2217",
        url.scheme, host_and_port(url.host, 4001)));
}

}  // namespace

bool is_hdmi_port(std::string_view text) {
    text = trim(text);
    return is_connector(text) ||
           text.starts_with(schemes.at(std::to_underlying(PortKind::hdmi_simulator))) ||
           wire_of(text);
}

std::expected<PortAddress, std::string> parse_port(std::string_view text, const Model& model,
                                                   const std::filesystem::path& folder) {
    constexpr std::string_view fix = R"(use a path such as "/dev/ttyUSB0", or "tcp://host:port")";
    text = trim(text);
    if (!text.contains("://")) {
        if (text.empty() || !is_plain_text(text)) {
            return std::unexpected(fmt::format("{} is not a port; {}", quote(text), fix));
        }
        if (model.protocol->wire) {
            return hdmi_address_of(text, model, folder);
        }
        if (is_connector(text) || (text.starts_with("/dev/") && wire_of(text))) {
            return std::unexpected(explain_not_for_hdmi(model));
        }
        if (!text.contains('/') && text.contains(':')) {
            return std::unexpected(
                fmt::format(R"({} is not a port; for a display on the network, write {})",
                            quote(text), quote(fmt::format("tcp://{}", text))));
        }
        if (model.is_lan_only) {
            return std::unexpected(explain_lan_only(model));
        }
        return SerialAddress{folder / text};
    }
    const auto url = parse_url(text);
    if (!url) {
        return std::unexpected(fmt::format("this is not a port: {}; {}", url.error(), fix));
    }
    const auto* scheme = std::ranges::find(schemes, url->scheme);
    if (url->scheme.empty() || scheme == schemes.end() || url->username || url->path.size() > 1) {
        return std::unexpected(
            fmt::format("a port's URL is tcp://, rfc2217:// or modbus-tcp://, then a host and a "
                        "port, and no more; {}",
                        fix));
    }
    return address_of(*url, static_cast<PortKind>(scheme - schemes.begin()), model);
}

std::string name_of(const PortAddress& address) {
    if (const auto* tcp = std::get_if<TcpAddress>(&address)) {
        return fmt::format("{}://{}", schemes.at(std::to_underlying(tcp->kind)),
                           host_and_port(tcp->host, tcp->port));
    }
    if (const auto* hdmi = std::get_if<HdmiAddress>(&address)) {
        return hdmi->connector.empty() ? hdmi->device.string()
                                       : std::string{connector_prefix} + hdmi->connector;
    }
    return std::get<SerialAddress>(address).path;
}

PortConfig make_port(PortAddress address, const LineFormat& line) {
    BusSettings bus{{.port = name_of(address), .line = line}};
    if (const auto* tcp = std::get_if<TcpAddress>(&address)) {
        bus.kind = tcp->kind;
    } else if (std::holds_alternative<HdmiAddress>(address)) {
        bus.kind = PortKind::hdmi;
    }
    return {address, std::move(bus), identity_of(address)};
}

std::optional<std::string> url_probably_meant(const std::filesystem::path& path) {
    const std::string url = "tcp://" + path.filename().string();
    std::error_code error;
    const bool looks_like_host =
        url.contains('.') && parse_url(url) && !path.string().starts_with("/dev/");
    return looks_like_host && !std::filesystem::exists(std::filesystem::symlink_status(path, error))
               ? std::optional{url}
               : std::nullopt;
}

std::string identity_of(const PortAddress& address) {
    if (const auto* tcp = std::get_if<TcpAddress>(&address)) {
        return host_and_port(tcp->host == "localhost" ? "127.0.0.1" : tcp->host, tcp->port);
    }
    if (const auto* hdmi = std::get_if<HdmiAddress>(&address)) {
        // A connector has two wires, and each is a port of its own.
        return hdmi->connector.empty() ? follow_links(hdmi->device).string()
                                       : fmt::format("{} {}", to_lower(name_of(address)),
                                                     std::to_underlying(hdmi->wire));
    }
    return follow_links(std::get<SerialAddress>(address).path);
}

}  // namespace d2m

#pragma once

#include <expected>
#include <filesystem>
#include <string>
#include <variant>

#include "gateway/settings/settings.hpp"

namespace d2m {

struct SerialAddress {
    std::filesystem::path path;  ///< With its symlinks unresolved, as they change with a replug.
};

struct TcpAddress {
    std::string host;
    int port = 0;
    PortKind kind = PortKind::tcp;
    std::optional<NetworkLimit> limit;  ///< For a host that a request has named.
};

/// It has either a connector or a device.
struct HdmiAddress {
    HdmiWire wire = HdmiWire::cec;
    std::string connector;  ///< "HDMI-A-1". Its device is looked up each time that it is opened.
    std::filesystem::path device;
};

using PortAddress = std::variant<SerialAddress, TcpAddress, HdmiAddress>;

/// A port with its displays: all that is needed to run it.
struct PortConfig {
    PortAddress address;
    BusSettings bus;
    std::string identity;  ///< From `identity_of`.
    std::optional<Duration> connect_timeout;
};

/// Whether a port is a video connector, one of its devices, or their simulator.
bool is_hdmi_port(std::string_view text);

/// Reads a device's path, relative to `folder`, a video connector, or a URL.
std::expected<PortAddress, std::string> parse_port(std::string_view text, const Model& model,
                                                   const std::filesystem::path& folder);

/// As a configuration has it.
std::string name_of(const PortAddress& address);

/// A port with no displays yet.
PortConfig make_port(PortAddress address, const LineFormat& line);

/// "tcp://192.0.2.10" for a path such as 192.0.2.10, which looks like a host and is not there.
std::optional<std::string> url_probably_meant(const std::filesystem::path& path);

/// Equal for two addresses that lead to one device, or to one host and port.
std::string identity_of(const PortAddress& address);

}  // namespace d2m

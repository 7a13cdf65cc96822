#pragma once

#include <expected>
#include <filesystem>
#include <string>
#include <variant>

#include "gateway/bus/settings.hpp"

namespace d2m {

struct SerialAddress {
    std::filesystem::path path;  ///< With its symlinks unresolved, as they change with a replug.
};

struct TcpAddress {
    std::string host;
    int port = 0;
};

using PortAddress = std::variant<SerialAddress, TcpAddress>;

/// A port with its displays: all that is needed to run it.
struct PortConfig {
    PortAddress address;
    BusSettings bus;
};

/// Reads a tty's path, relative to `folder`, or "tcp://host[:port]" with the model's port as
/// default.
std::expected<PortAddress, std::string> parse_port(std::string_view text, const Model& model,
                                                   const std::filesystem::path& folder);

/// A port with no displays yet.
PortConfig make_port(PortAddress address, int baud);

/// Equal for two addresses that lead to one device, or to one host and port.
std::string identity_of(const PortAddress& address);

}  // namespace d2m

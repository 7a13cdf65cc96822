#pragma once

#include <set>

#include "gateway/config/config.hpp"
#include "gateway/ports/port_list.hpp"

/// What `networks` and `devices` let a request reach. These look up names and files, so they are
/// not for the event loop.
namespace d2m {

/// Each returns why not, if it may not be reached.
std::optional<std::string> objection_to_host(const std::string& host, const SetupConfig& setup);
std::optional<std::string> objection_to_range(const std::string& range, const SetupConfig& setup);
std::optional<std::string> objection_to_port(const PortAddress& port, const SetupConfig& setup);

/// The ports that are there, and may be used.
std::vector<PortInfo> reachable_ports(const SetupConfig& setup);

/// A name can come to stand for another address, so the ports with one of these names are held to
/// `networks` each time that they are dialled.
void limit_hosts(Config& config, const std::set<std::string>& hosts);
/// The same for a port that is borrowed.
void limit_port(PortConfig& port, const SetupConfig& setup);
/// The names that the configuration dials.
std::set<std::string> host_names_in(const Config& config);

}  // namespace d2m

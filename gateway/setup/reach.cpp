#include "gateway/setup/reach.hpp"

#include <ranges>

#include <fmt/format.h>
#include <fnmatch.h>
#include <glob.h>

#include "gateway/loop/name_lookup.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string outside_networks(std::string_view what, const SetupConfig& setup) {
    const std::string networks = join(names_of(setup.networks.networks(), &Network::to_text));
    return fmt::format("{} is outside networks in [setup] ({}); add it there by hand to allow it",
                       what, networks.empty() ? "none" : networks);
}

std::vector<std::string> files_matching(const std::string& pattern) {
    glob_t found{};
    ::glob(pattern.c_str(), 0, nullptr, &found);
    const std::span paths{found.gl_pathv, found.gl_pathc};
    std::vector<std::string> files{paths.begin(), paths.end()};
    ::globfree(&found);
    return files;
}

/// A port that is unplugged goes by its name, and one that is there also by where its links lead.
bool is_allowed_device(const std::filesystem::path& path, const SetupConfig& setup) {
    const auto is_named = [&](const std::string& pattern) {
        return ::fnmatch(pattern.c_str(), path.c_str(), FNM_PATHNAME | FNM_PERIOD) == 0;
    };
    const auto is_same = [&](const PortInfo& port) {
        return follow_links(port.path) == follow_links(path) ||
               (!port.stable_path.empty() && port.stable_path == path) ||
               std::ranges::count(port.devices, follow_links(path)) > 0;
    };
    return std::ranges::count(path, "..") == 0 &&
           ((setup.devices && std::ranges::any_of(*setup.devices, is_named)) ||
            std::ranges::any_of(reachable_ports(setup), is_same));
}

}  // namespace

std::optional<std::string> objection_to_host(const std::string& host, const SetupConfig& setup) {
    const NameLookup::Found found =
        is_numeric_address(host) ? std::vector{host} : look_up_now(host);
    if (!found || found->empty()) {
        return fmt::format(
            "{} cannot be resolved, so it cannot be checked against networks in [setup]; "
            "correct it, or use the IP address",
            quote(host));
    }
    if (std::ranges::any_of(*found,
                            [&](const std::string& each) { return setup.networks.allows(each); })) {
        return std::nullopt;
    }
    return outside_networks(quote(host), setup);
}

std::optional<std::string> objection_to_range(const std::string& range, const SetupConfig& setup) {
    return setup.networks.allows(range) ? std::nullopt
                                        : std::optional{outside_networks(quote(range), setup)};
}

std::optional<std::string> objection_to_port(const PortAddress& port, const SetupConfig& setup) {
    if (const auto* tcp = std::get_if<TcpAddress>(&port)) {
        return objection_to_host(tcp->host, setup);
    }
    const std::filesystem::path path = name_of(port);
    if (is_allowed_device(path, setup)) {
        return std::nullopt;
    }
    return fmt::format(
        "{} is not among devices in [setup] ({}); {}add it there by hand to allow it",
        quote(path.string()),
        setup.devices ? join(*setup.devices)
                      : "the serial ports and video connectors that are there",
        setup.devices ? "" : "plug it in, or ");
}

std::vector<PortInfo> reachable_ports(const SetupConfig& setup) {
    std::vector<PortInfo> real = list_ports();
    if (!setup.devices) {
        return real;
    }
    std::map<std::filesystem::path, PortInfo> ports;
    for (const std::string& pattern : *setup.devices) {
        for (const PortInfo& port : real) {
            if (::fnmatch(pattern.c_str(), port.stable_path.c_str(), 0) == 0 &&
                port.stable_path.starts_with("hdmi:")) {
                ports.try_emplace(port.path, port);
            }
        }
        for (const std::string& file : files_matching(pattern)) {
            const auto known =
                std::ranges::find(real, follow_links(file).string(), &PortInfo::path);
            if (std::error_code error; std::filesystem::is_character_file(file, error)) {
                ports.try_emplace(follow_links(file),
                                  known != real.end() ? *known : PortInfo{file});
            }
        }
    }
    const auto all = std::views::values(ports);
    return {all.begin(), all.end()};
}

void limit_hosts(Config& config, const std::set<std::string>& hosts) {
    for (PortConfig& port : config.ports) {
        if (auto* tcp = std::get_if<TcpAddress>(&port.address);
            tcp != nullptr && hosts.contains(tcp->host)) {
            tcp->limit = config.setup.networks;
        }
        for (DisplaySettings& display : port.bus.displays) {
            if (display.wake && hosts.contains(display.wake->host)) {
                display.wake->limit = config.setup.networks;
            }
        }
    }
}

void limit_port(PortConfig& port, const SetupConfig& setup) {
    if (auto* tcp = std::get_if<TcpAddress>(&port.address)) {
        tcp->limit = setup.networks;
    }
}

std::set<std::string> host_names_in(const Config& config) {
    std::set<std::string> hosts;
    for (const PortConfig& port : config.ports) {
        if (const auto* tcp = std::get_if<TcpAddress>(&port.address)) {
            hosts.insert(tcp->host);
        }
        for (const DisplaySettings& display : port.bus.displays) {
            if (display.wake) {
                hosts.insert(display.wake->host);
            }
        }
    }
    std::erase_if(hosts, is_numeric_address);
    return hosts;
}

}  // namespace d2m

#include <algorithm>

#include <fmt/core.h>

#include "gateway/ports/port_list.hpp"
#include "gateway/ports/video_connectors.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// A laptop's own panel has a bus too, but no DDC/CI.
bool is_built_in(const VideoConnector& connector) {
    return std::ranges::any_of(std::array{"eDP-", "LVDS-", "DSI-"},
                               [&](const char* kind) { return connector.name.contains(kind); });
}

}  // namespace

std::vector<PortInfo> list_hdmi_ports() {
    const std::vector<VideoConnector> connectors = list_video_connectors();
    const std::vector<CecAdapter> adapters = list_cec_adapters();
    std::vector<PortInfo> ports;
    std::vector<const CecAdapter*> placed;
    for (const VideoConnector& connector : connectors) {
        PortInfo port{.path = printable("hdmi:" + connector.name)};
        std::vector<std::string> wires;
        if (const CecAdapter* adapter =
                placed.emplace_back(adapter_of(connector, connectors, adapters))) {
            port.devices.push_back(adapter->device);
            wires.push_back("CEC on " + adapter->device.string());
        }
        if (!connector.i2c_bus.empty()) {
            port.devices.push_back(connector.i2c_bus);
            wires.push_back("DDC/CI on " + connector.i2c_bus.string());
        }
        port.description =
            printable(fmt::format("{}, with {}", connector.name, join(wires, " and ")));
        port.stable_path = port.path;
        if (!wires.empty() && !is_built_in(connector)) {
            ports.push_back(std::move(port));
        }
    }
    for (const CecAdapter& adapter : adapters) {
        if (std::ranges::count(placed, &adapter) == 0) {
            const bool has_own_name =
                !adapter.name.empty() &&
                std::ranges::count(adapters, adapter.name, &CecAdapter::name) == 1;
            ports.push_back({.path = adapter.device,
                             .description = std::string{trim("CEC adapter " + adapter.name)},
                             .stable_path = has_own_name ? "hdmi:" + adapter.name : "",
                             .devices = {adapter.device}});
        }
    }
    return ports;
}

}  // namespace d2m

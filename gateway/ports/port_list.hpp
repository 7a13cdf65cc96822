#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace d2m {

struct PortInfo {
    std::string path;  ///< Or a connector, such as "hdmi:HDMI-A-1".
    std::string description;
    std::string usb_id;  ///< "0403:6001". Empty, like those below, where a port has none.
    std::string usb_serial;
    std::string stable_path;                     ///< A name that survives a replug.
    std::vector<std::filesystem::path> devices;  ///< Those that a connector stands for.
};

/// The machine's real serial ports, by path. Pseudo-terminals are not among them.
std::vector<PortInfo> list_serial_ports();
/// Its video connectors that have CEC or DDC/CI, and any other CEC adapters.
std::vector<PortInfo> list_hdmi_ports();
/// Both of those.
std::vector<PortInfo> list_ports();

/// A device's name under /dev/serial/by-id, or its connector; empty if it has neither.
std::string stable_path_of(const std::filesystem::path& path);

}  // namespace d2m

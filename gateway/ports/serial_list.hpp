#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace d2m {

struct SerialPortInfo {
    std::string path;
    std::string description;
    std::string usb_id;  ///< "0403:6001". Empty, like those below, where a port has none.
    std::string usb_serial;
    std::string stable_path;  ///< Under /dev/serial/by-id, which survives a replug.
};

/// A device's name under /dev/serial/by-id; empty if it has none.
std::string stable_path_of(const std::filesystem::path& path);

/// The machine's real serial ports, by path. Pseudo-terminals are not among them.
std::vector<SerialPortInfo> list_serial_ports();

}  // namespace d2m

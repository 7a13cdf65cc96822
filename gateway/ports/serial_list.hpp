#pragma once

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

/// The machine's real serial ports, by path. Pseudo-terminals are not among them.
std::vector<SerialPortInfo> list_serial_ports();

}  // namespace d2m

#include "gateway/ports/port_list.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>
#include <libserialport.h>

#include "gateway/settings/port_address.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string text_of(const char* text) {
    return text != nullptr ? printable(text) : "";
}

PortInfo describe(const sp_port* port) {
    PortInfo info{.path = text_of(sp_get_port_name(port)),
                  .description = text_of(sp_get_port_description(port))};
    int vendor = 0;
    int product = 0;
    if (sp_get_port_transport(port) == SP_TRANSPORT_USB &&
        sp_get_port_usb_vid_pid(port, &vendor, &product) == SP_OK) {
        info.usb_id = fmt::format("{:04x}:{:04x}", vendor, product);
        info.usb_serial = text_of(sp_get_port_usb_serial(port));
        info.description = trim(text_of(sp_get_port_usb_manufacturer(port)) + " " +
                                text_of(sp_get_port_usb_product(port)));
    }
    info.stable_path = stable_path_of(info.path);
    return info;
}

/// Consoles are "virtual". The kernel also has entries for on-board ports that are not fitted,
/// whose type is 0, and a container has a node only for the ports that were passed to it.
bool is_serial_port(const std::filesystem::path& entry, const std::filesystem::path& node) {
    std::error_code error;
    std::string type;
    std::ifstream{entry / "type"} >> type;
    return type != "0" && std::filesystem::exists(node, error) &&
           !std::filesystem::read_symlink(entry, error).native().contains("/virtual/");
}

}  // namespace

std::string stable_path_of(const std::filesystem::path& path) {
    std::error_code error;
    for (std::filesystem::directory_iterator link{"/dev/serial/by-id", error};
         link != std::filesystem::directory_iterator{}; link.increment(error)) {
        if (std::filesystem::canonical(link->path(), error) == path) {
            return link->path();
        }
    }
    for (const PortInfo& port :
         is_hdmi_port(path.native()) ? list_hdmi_ports() : std::vector<PortInfo>{}) {
        if (std::ranges::count(port.devices, path) > 0) {
            return port.stable_path;
        }
    }
    return "";
}

std::vector<PortInfo> list_ports() {
    std::vector<PortInfo> ports = list_serial_ports();
    std::ranges::move(list_hdmi_ports(), std::back_inserter(ports));
    return ports;
}

/// Not with `sp_list_ports`, which in libserialport 0.1.1 reports success and gives no list if a
/// port is unplugged meanwhile.
std::vector<PortInfo> list_serial_ports() {
    std::vector<PortInfo> ports;
    std::error_code error;
    for (std::filesystem::directory_iterator entry{"/sys/class/tty", error};
         entry != std::filesystem::directory_iterator{}; entry.increment(error)) {
        const std::filesystem::path node = "/dev" / entry->path().filename();
        sp_port* port = nullptr;
        if (is_serial_port(entry->path(), node) &&
            sp_get_port_by_name(node.c_str(), &port) == SP_OK) {
            ports.push_back(describe(port));
            sp_free_port(port);
        }
    }
    std::ranges::sort(ports, {}, &PortInfo::path);
    return ports;
}

}  // namespace d2m

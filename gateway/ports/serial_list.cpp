#include "gateway/ports/serial_list.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>
#include <libserialport.h>

#include "support/text.hpp"

namespace d2m {
namespace {

std::string text_of(const char* text) {
    return text != nullptr ? printable(text) : "";
}

SerialPortInfo describe(const sp_port* port) {
    SerialPortInfo info{.path = text_of(sp_get_port_name(port)),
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

}  // namespace

std::string stable_path_of(const std::filesystem::path& path) {
    std::error_code error;
    for (std::filesystem::directory_iterator link{"/dev/serial/by-id", error};
         link != std::filesystem::directory_iterator{}; link.increment(error)) {
        if (std::filesystem::canonical(link->path(), error) == path) {
            return link->path();
        }
    }
    return "";
}

std::vector<SerialPortInfo> list_serial_ports() {
    std::vector<SerialPortInfo> ports;
    sp_port** list = nullptr;
    if (sp_list_ports(&list) != SP_OK) {
        return ports;
    }
    for (sp_port** port = list; *port != nullptr; port = std::next(port)) {
        ports.push_back(describe(*port));
    }
    sp_free_port_list(list);
    std::ranges::sort(ports, {}, &SerialPortInfo::path);
    return ports;
}

}  // namespace d2m

#include "gateway/ports/serial_port.hpp"

#include <array>
#include <cerrno>

#include <asio/io_context.hpp>
#include <asio/serial_port.hpp>
#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <libserialport.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>

#include "gateway/ports/serial_list.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr const char* in_use =
    "the port is in use, probably by a running display2mqtt; stop that first, or send it commands "
    "over MQTT";

std::string explain_missing() {
    std::vector<std::string> paths;
    for (const SerialPortInfo& port : list_serial_ports()) {
        paths.push_back(port.stable_path.empty() ? port.path : port.stable_path);
    }
    return fmt::format("there is no such port; {}",
                       paths.empty()
                           ? "no serial ports exist here, so plug in the adapter (in Docker, pass "
                             "it to the container)"
                           : "plug in the adapter, or use one of those that exist: " + join(paths));
}

std::string explain_denied(const std::filesystem::path& path) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0) {
        return "permission denied on the way to the port; check its folders";
    }
    group entry{};
    group* found = nullptr;
    std::array<char, 4096> buffer{};
    ::getgrgid_r(status.st_gid, &entry, buffer.data(), buffer.size(), &found);
    const std::string name = found != nullptr ? found->gr_name : std::to_string(status.st_gid);
    return fmt::format(
        "permission denied; the port belongs to group {0}, so run `sudo usermod -aG {0} $USER` and "
        "log in again (in Docker, group_add {1})",
        name, status.st_gid);
}

std::string explain_errno(const std::filesystem::path& path) {
    switch (errno) {
        case ENOENT:
        case ENXIO:
        case ENODEV:
            return explain_missing();
        case EACCES:
            return explain_denied(path);
        case EPERM:
            return "the system forbids this device; in Docker, allow it with device_cgroup_rules "
                   "or devices";
        case EBUSY:
        case EWOULDBLOCK:
            return in_use;
        default:
            return "cannot open the port: " + last_system_error();
    }
}

bool lock(const Descriptor& port) {
    return ::flock(port.number(), LOCK_EX | LOCK_NB) == 0;
}

/// The libraries close what they opened, so the event loop gets a duplicate.
Opened duplicate(int descriptor) {
    Descriptor copy{::fcntl(descriptor, F_DUPFD_CLOEXEC, 0)};
    if (!copy) {
        return std::unexpected("cannot open the port: " + last_system_error());
    }
    return copy;
}

Opened open_with_libserialport(sp_port* port, const std::filesystem::path& path, int baud) {
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK) {
        return std::unexpected(explain_errno(path));
    }
    int descriptor = -1;
    const bool configured = sp_set_baudrate(port, baud) == SP_OK && sp_set_bits(port, 8) == SP_OK &&
                            sp_set_parity(port, SP_PARITY_NONE) == SP_OK &&
                            sp_set_stopbits(port, 1) == SP_OK &&
                            sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK &&
                            sp_get_port_handle(port, &descriptor) == SP_OK;
    Opened opened = configured ? duplicate(descriptor)
                               : std::unexpected(fmt::format("cannot set the port to {} 8N1: {}",
                                                             baud, last_system_error()));
    sp_close(port);
    return opened;
}

Opened open_with_asio(EventLoop& loop, const std::filesystem::path& path, int baud) {
    using Port = asio::serial_port;
    try {
        Port port{loop.context(), path.string()};
        port.set_option(Port::baud_rate{static_cast<unsigned>(baud)});
        port.set_option(Port::character_size{8});
        port.set_option(Port::parity{Port::parity::none});
        port.set_option(Port::stop_bits{Port::stop_bits::one});
        port.set_option(Port::flow_control{Port::flow_control::none});
        return duplicate(port.native_handle());
    } catch (const std::system_error& error) {
        return std::unexpected(
            fmt::format("cannot set the port to {} 8N1: {}", baud, error.code().message()));
    }
}

/// libserialport knows only what is under /sys/class/tty. Pseudo-terminals are not, and neither is
/// a node that Docker has renamed.
Opened open_configured(EventLoop& loop, const std::filesystem::path& path, int baud) {
    sp_port* port = nullptr;
    if (sp_get_port_by_name(path.c_str(), &port) != SP_OK) {
        return open_with_asio(loop, path, baud);
    }
    Opened opened = open_with_libserialport(port, path, baud);
    sp_free_port(port);
    return opened;
}

/// Makes a read of nothing mean a hang-up, and drops what arrived before now.
void prepare_for_reading(const Descriptor& port) {
    termios settings{};
    if (::tcgetattr(port.number(), &settings) == 0) {
        settings.c_cc[VMIN] = 1;
        settings.c_cc[VTIME] = 0;
        ::tcsetattr(port.number(), TCSANOW, &settings);
    }
    ::tcflush(port.number(), TCIFLUSH);
}

}  // namespace

Opened open_serial(EventLoop& loop, const std::filesystem::path& path, int baud) {
    // The lock is tried first, as merely configuring a port would disturb its owner.
    const Descriptor probe{::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
    if (!probe || !lock(probe)) {
        return std::unexpected(explain_errno(path));
    }
    if (::isatty(probe.number()) == 0) {
        return std::unexpected(
            "this is not a serial port; `display2mqtt ports` lists those that are");
    }
    // Newer versions of libserialport take the same lock themselves.
    ::flock(probe.number(), LOCK_UN);

    std::error_code error;
    const std::filesystem::path device = std::filesystem::canonical(path, error);
    Opened port = open_configured(loop, error ? path : device, baud);
    if (port && !lock(*port)) {
        return std::unexpected(in_use);
    }
    if (port) {
        prepare_for_reading(*port);
    }
    return port;
}

}  // namespace d2m

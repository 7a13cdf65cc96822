#include "gateway/ports/serial_port.hpp"

#include <array>
#include <cerrno>

#include <fcntl.h>
#include <fmt/core.h>
#include <libserialport.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "gateway/ports/device_errors.hpp"
#include "gateway/ports/port_list.hpp"
#include "gateway/settings/port_address.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr const char* in_use =
    "the port is in use, probably by a running display2mqtt, or else by a program such as "
    "ModemManager; stop that first, with `sudo systemctl stop display2mqtt` or `docker compose "
    "stop gateway`";

/// A pseudo-terminal stays exclusive after its user has been killed. This value, in a control
/// character that raw mode ignores, shows that the user was a gateway.
constexpr cc_t our_mark = 0xD2;

std::string explain_missing(const std::filesystem::path& path) {
    if (const auto url = url_probably_meant(path)) {
        return fmt::format(R"(there is no such port; for a display on the network, write "{}")",
                           *url);
    }
    std::vector<std::string> paths;
    for (const PortInfo& port : list_serial_ports()) {
        paths.push_back(port.stable_path.empty() ? port.path : port.stable_path);
    }
    return fmt::format("there is no such port; {}",
                       paths.empty()
                           ? "no serial ports exist here, so plug in the adapter (in Docker, pass "
                             "it to the container)"
                           : "plug in the adapter, or use one of those that exist: " + join(paths));
}

std::string explain_errno(const std::filesystem::path& path) {
    switch (errno) {
        case ENOENT:
        case ENXIO:
        case ENODEV:
            return explain_missing(path);
        case EBUSY:
        case EWOULDBLOCK:
            return in_use;
        default:
            return explain_unopened(path);
    }
}

bool lock(const Descriptor& port) {
    return ::flock(port.number(), LOCK_EX | LOCK_NB) == 0;
}

bool is_pseudo_terminal(int descriptor) {
    struct stat status{};
    return ::fstat(descriptor, &status) == 0 && major(status.st_rdev) >= 136 &&
           major(status.st_rdev) <= 143;
}

/// The kernel turns away everyone but root from an exclusive port, so root has to ask.
bool is_held_by_another(const Descriptor& port) {
    int exclusive = 0;
    termios settings{};
    return ::ioctl(port.number(), TIOCGEXCL, &exclusive) == 0 && exclusive != 0 &&
           ::tcgetattr(port.number(), &settings) == 0 && settings.c_cc[VEOL2] != our_mark;
}

std::unexpected<std::string> cannot_set(const LineFormat& format) {
    return std::unexpected(
        fmt::format("cannot set the port to {}: {}", format.describe(), last_system_error()));
}

Opened open_with_libserialport(sp_port* port, const std::filesystem::path& path,
                               const LineFormat& format) {
    if (sp_open(port, SP_MODE_READ_WRITE) != SP_OK) {
        return std::unexpected(explain_errno(path));
    }
    constexpr std::array parities{SP_PARITY_NONE, SP_PARITY_EVEN, SP_PARITY_ODD};
    int descriptor = -1;
    const bool configured =
        sp_set_baudrate(port, format.baud) == SP_OK && sp_set_bits(port, 8) == SP_OK &&
        sp_set_parity(port, parities.at(std::to_underlying(format.parity))) == SP_OK &&
        sp_set_stopbits(port, format.stop_bits) == SP_OK &&
        sp_set_flowcontrol(port, SP_FLOWCONTROL_NONE) == SP_OK &&
        sp_get_port_handle(port, &descriptor) == SP_OK;
    // The library closes what it opened, so the event loop gets a duplicate.
    Descriptor copy{configured ? ::fcntl(descriptor, F_DUPFD_CLOEXEC, 0) : -1};
    Opened opened = copy ? Opened{std::move(copy)} : cannot_set(format);
    sp_close(port);
    return opened;
}

void set_format(termios& settings, const LineFormat& format) {
    ::cfmakeraw(&settings);
    ::cfsetspeed(&settings, static_cast<speed_t>(format.baud));
    settings.c_cflag &= ~tcflag_t{PARODD | CMSPAR | CSTOPB};
    settings.c_cflag |= tcflag_t{CLOCAL | CREAD} | (format.parity != Parity::none ? PARENB : 0U) |
                        (format.parity == Parity::odd ? PARODD : 0U) |
                        (format.stop_bits == 2 ? CSTOPB : 0U);
}

/// Sets what libserialport leaves out: it does not clear hardware flow control, and it knows only
/// what is under /sys/class/tty. Pseudo-terminals are not, and neither is a node that Docker has
/// renamed.
bool finish_settings(const Descriptor& port, const LineFormat& format, bool has_format) {
    termios settings{};
    if (::tcgetattr(port.number(), &settings) != 0) {
        return false;
    }
    if (!has_format) {
        set_format(settings, format);
    }
    settings.c_cflag &= ~tcflag_t{CRTSCTS};
    settings.c_iflag &= ~tcflag_t{IXON | IXOFF | IXANY};
    settings.c_cc[VMIN] = 1;  // So that a read of nothing means a hang-up.
    settings.c_cc[VTIME] = 0;
    if (is_pseudo_terminal(port.number())) {
        settings.c_cflag &= ~tcflag_t{PARENB};  // It has no wire, and rejects the request.
        settings.c_cc[VEOL2] = our_mark;
    }
    return ::tcsetattr(port.number(), TCSANOW, &settings) == 0;
}

Opened open_serial(const std::filesystem::path& path, const LineFormat& format) {
    // The locks are tried first, as merely configuring a port would disturb its owner.
    Opened port = Descriptor{::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
    if (!*port || !lock(*port)) {
        return std::unexpected(explain_errno(path));
    }
    if (::isatty(port->number()) == 0) {
        return std::unexpected(
            "this is not a serial port; `display2mqtt ports` lists those that are");
    }
    if (is_held_by_another(*port)) {
        return std::unexpected(in_use);
    }

    std::error_code error;
    const std::filesystem::path device = std::filesystem::canonical(path, error);
    sp_port* known = nullptr;
    const bool is_known = sp_get_port_by_name((error ? path : device).c_str(), &known) == SP_OK;
    if (is_known) {
        // Newer versions of libserialport take the same lock themselves.
        ::flock(port->number(), LOCK_UN);
        port = open_with_libserialport(known, path, format);
        sp_free_port(known);
    }
    if (!port) {
        return port;
    }
    if (!lock(*port)) {
        return std::unexpected(in_use);
    }
    if (!finish_settings(*port, format, is_known)) {
        return cannot_set(format);
    }
    ::ioctl(port->number(), TIOCEXCL);
    ::tcflow(port->number(), TCOON);
    ::tcflush(port->number(), TCIFLUSH);
    return port;
}

class SerialConnection final : public StreamConnection {
public:
    using StreamConnection::StreamConnection;

    /// A pseudo-terminal would otherwise stay exclusive.
    ~SerialConnection() override {
        ::ioctl(descriptor(), TIOCNXCL);
        if (termios settings{};
            is_pseudo_terminal(descriptor()) && ::tcgetattr(descriptor(), &settings) == 0) {
            settings.c_cc[VEOL2] = 0;
            ::tcsetattr(descriptor(), TCSANOW, &settings);
        }
    }
};

}  // namespace

OpenedPort open_serial_port(EventLoop& loop, const std::filesystem::path& path,
                            const LineFormat& format, PortConnection::OnInput on_input) {
    Opened port = open_serial(path, format);
    if (!port) {
        return std::unexpected(std::move(port.error()));
    }
    return std::make_unique<SerialConnection>(loop, std::move(*port), std::move(on_input));
}

}  // namespace d2m

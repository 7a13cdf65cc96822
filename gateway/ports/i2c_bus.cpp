#include "gateway/ports/i2c_bus.hpp"

#include <fstream>
#include <thread>

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/i2c-dev.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "gateway/ports/device_errors.hpp"
#include "gateway/ports/video_connectors.hpp"
#include "protocols/ddc_ci.hpp"
#include "protocols/edid.hpp"
#include "support/log.hpp"

namespace d2m {
namespace {

constexpr Duration wait_for_lock = 1s;
constexpr Duration pause_between_tries = 10ms;

std::string explain_missing_bus(const std::filesystem::path& path) {
    std::error_code error;
    if (!std::filesystem::exists("/sys/class/i2c-dev", error)) {
        return "the kernel module i2c-dev is not loaded; run `sudo modprobe i2c-dev`, and name it "
               "in /etc/modules";
    }
    if (std::filesystem::exists("/sys/class/i2c-dev" / path.filename(), error)) {
        return fmt::format(
            "the kernel has this I²C bus, but {} is missing; in Docker, pass it to the container",
            path.string());
    }
    return "there is no such I²C bus; `display2mqtt ports` lists the video connectors";
}

Bytes first_block_in(const std::filesystem::path& edid_file) {
    std::string block(edid::block_size, '\0');
    std::ifstream file{edid_file, std::ios::binary};
    return file.read(block.data(), std::ssize(block)) ? bytes_of(block) : Bytes{};
}

}  // namespace

std::expected<I2cBus, std::string> I2cBus::open(const HdmiAddress& address) {
    const std::vector<VideoConnector> connectors = list_video_connectors();
    VideoConnector connector{.i2c_bus = address.device};
    if (!address.connector.empty()) {
        auto found = find_connector(address.connector, connectors);
        if (!found) {
            return std::unexpected(std::move(found.error()));
        }
        connector = std::move(*found);
    } else if (const auto own =
                   std::ranges::find(connectors, address.device, &VideoConnector::i2c_bus);
               own != connectors.end()) {
        connector = *own;
    }
    const std::filesystem::path& path = connector.i2c_bus;
    if (path.empty()) {
        return std::unexpected(
            "the graphics driver does not say which I²C bus this connector has; find it with "
            "`ddcutil detect`, and give its path as the port");
    }
    Descriptor device{::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
    if (!device) {
        return std::unexpected(errno == ENOENT || errno == ENXIO || errno == ENODEV
                                   ? explain_missing_bus(path)
                                   : explain_unopened(path));
    }
    if (::ioctl(device.number(), I2C_SLAVE, std::uintptr_t{ddc::i2c_address}) != 0) {
        return std::unexpected(
            errno == EBUSY
                ? "a kernel driver has this monitor to itself; unload the module ddcci"
                : "this is not an I²C bus; `display2mqtt ports` lists the video connectors");
    }
    return I2cBus{std::move(device), path,
                  connector.folder.empty() ? "" : connector.folder / "edid"};
}

bool I2cBus::lock() const {
    const TimePoint deadline = read_clock() + wait_for_lock;
    while (::flock(device_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        if (read_clock() >= deadline) {
            return false;
        }
        std::this_thread::sleep_for(pause_between_tries);
    }
    return true;
}

hdmi::Record I2cBus::carry_out(const hdmi::Record& request) const {
    if (!lock()) {
        return hdmi::failure(
            "Another program keeps the monitor's I²C bus locked; stop it, or let it ask less "
            "often");
    }
    if (request.kind == hdmi::Record::Kind::transfer) {
        return transfer(ddc::i2c_address, request);
    }
    // The kernel's copy may be of a monitor that has since been swapped.
    hdmi::Record result = transfer(edid::i2c_address, {.data = {0}, .expected = edid::block_size});
    if (const Bytes copy = edid::parse(result.data) ? Bytes{} : first_block_in(edid_file_);
        !copy.empty()) {
        result = {.kind = hdmi::Record::Kind::done, .data = copy};
    }
    return result;
}

/// Drivers differ in the error that they give for an address which nobody acknowledges.
hdmi::Record I2cBus::transfer(Byte address, const hdmi::Record& request) const {
    trace("->", request.data);
    if (::ioctl(device_.number(), I2C_SLAVE, std::uintptr_t{address}) != 0 ||
        !write_whole(device_.number(), request.data)) {
        return {.kind = hdmi::Record::Kind::unacknowledged};
    }
    Bytes reply(request.expected);
    if (!reply.empty()) {
        std::this_thread::sleep_for(request.wait);
        const ssize_t count = ::read(device_.number(), reply.data(), reply.size());
        if (count <= 0) {
            return {.kind = hdmi::Record::Kind::unacknowledged};
        }
        reply.resize(static_cast<std::size_t>(count));
        trace("<-", reply);
    }
    return {.kind = hdmi::Record::Kind::done, .data = std::move(reply)};
}

void I2cBus::trace(std::string_view arrow, ByteView bytes) const {
    if (log::enabled(log::Level::trace)) {
        log::write(log::Level::trace,
                   fmt::format("{}: I²C {} {}", path_.string(), arrow, to_hex(bytes)));
    }
}

}  // namespace d2m

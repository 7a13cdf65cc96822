#pragma once

#include "gateway/loop/descriptor.hpp"
#include "gateway/settings/port_address.hpp"
#include "protocols/hdmi_record.hpp"

namespace d2m {

/// The I²C bus to a monitor, for one transfer. Opening it afresh each time follows a connector
/// whose bus gets another number, and never keeps its driver from being unloaded.
class I2cBus {
public:
    /// This does not block. The error names the cause and the fix.
    static std::expected<I2cBus, std::string> open(const HdmiAddress& address);

    /// This blocks, with no limit. It holds the lock that ddcutil uses too, until the bus is
    /// closed.
    [[nodiscard]] hdmi::Record carry_out(const hdmi::Record& request) const;

private:
    I2cBus(Descriptor device, std::filesystem::path path, std::filesystem::path edid_file)
        : device_(std::move(device)), path_(std::move(path)), edid_file_(std::move(edid_file)) {}

    [[nodiscard]] bool lock() const;
    [[nodiscard]] hdmi::Record transfer(Byte address, const hdmi::Record& request) const;
    void trace(std::string_view arrow, ByteView bytes) const;

    Descriptor device_;
    std::filesystem::path path_;
    std::filesystem::path edid_file_;  ///< The kernel's copy, if the connector is known.
};

}  // namespace d2m

#pragma once

#include "gateway/ports/port_connection.hpp"
#include "gateway/settings/port_address.hpp"

namespace d2m {

/// Opens the I²C bus to a monitor. The connection takes and gives `hdmi::Record`s. Each transfer
/// blocks, so the port has a thread, which nobody ever waits for.
OpenedPort open_i2c_port(EventLoop& loop, const HdmiAddress& address,
                         PortConnection::OnInput on_input);

}  // namespace d2m

#pragma once

#include "gateway/ports/port_connection.hpp"
#include "gateway/settings/port_address.hpp"

namespace d2m {

/// Opens one of the kernel's CEC adapters. The connection takes and gives `hdmi::Record`s.
OpenedPort open_cec_port(EventLoop& loop, const HdmiAddress& address,
                         const PortConnection::OnInput& on_input);

}  // namespace d2m

#pragma once

#include <filesystem>

#include "gateway/ports/port_connection.hpp"
#include "protocols/line_format.hpp"

namespace d2m {

/// Opens a tty without flow control, and keeps other programs from opening it.
OpenedPort open_serial_port(EventLoop& loop, const std::filesystem::path& path,
                            const LineFormat& format, PortConnection::OnInput on_input);

}  // namespace d2m

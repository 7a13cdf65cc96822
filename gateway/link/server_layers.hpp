#pragma once

#include <memory>

#include "protocols/layer.hpp"
#include "protocols/line_format.hpp"

/// How a server on the network carries the bytes of a serial line.
namespace d2m {

/// For a serial server in Telnet mode, which is asked to set its port to this format.
std::unique_ptr<Layer> make_telnet_layer(const LineFormat& format);
/// For a Modbus TCP converter. The rest of the gateway goes on seeing Modbus RTU frames.
std::unique_ptr<Layer> make_modbus_tcp_layer();

}  // namespace d2m

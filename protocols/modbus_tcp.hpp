#pragma once

#include "protocols/modbus_rtu.hpp"

/// Modbus TCP, as spoken by converters that have a Modbus RTU line behind them.
///
///     transaction(2)  00 00  length(2)  unit  function  data...
///
/// The length counts everything after itself. The unit is the address on the serial line, and a
/// reply repeats its request's transaction number. There is no checksum.
///
/// Source: "MODBUS Messaging on TCP/IP Implementation Guide", version 1.0b, section 3.1.
namespace d2m::modbus_tcp {

struct Frame {
    std::uint16_t transaction = 0;
    modbus::Frame content;
    bool operator==(const Frame&) const = default;
};

Bytes encode(const Frame& frame);
/// For requests and replies alike.
Parsed<Frame> parse(ByteView bytes);

}  // namespace d2m::modbus_tcp

#pragma once

#include "protocols/bytes.hpp"

namespace d2m {

/// Modbus's CRC-16. Its low byte is sent first, and the CRC of the two together is then zero.
std::uint16_t modbus_crc_of(ByteView bytes);

}  // namespace d2m

#include "protocols/checksums.hpp"

namespace d2m {

std::uint16_t modbus_crc_of(ByteView bytes) {
    unsigned crc = 0xFFFF;
    for (const Byte byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 1U) != 0 ? (crc >> 1U) ^ 0xA001U : crc >> 1U;
        }
    }
    return static_cast<std::uint16_t>(crc);
}

}  // namespace d2m

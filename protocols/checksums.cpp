#include "protocols/checksums.hpp"

#include <array>
#include <functional>
#include <numeric>

namespace d2m {
namespace {

std::uint32_t sum_of(ByteView bytes) {
    return std::accumulate(bytes.begin(), bytes.end(), 0U);
}

std::uint32_t or_of(ByteView bytes) {
    return std::accumulate(bytes.begin(), bytes.end(), 0U, std::bit_or<unsigned>{});
}

/// The polynomial 8005, from the lowest bit of each byte upwards.
template <unsigned Start>
std::uint32_t ibm_crc_of(ByteView bytes) {
    unsigned crc = Start;
    for (const Byte byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 1U) != 0 ? (crc >> 1U) ^ 0xA001U : crc >> 1U;
        }
    }
    return crc;
}

/// The polynomial 1021, from the highest bit of each byte downwards.
template <unsigned Start>
std::uint32_t ccitt_crc_of(ByteView bytes) {
    unsigned crc = Start;
    for (const unsigned byte : bytes) {
        crc ^= byte << 8U;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 0x8000U) != 0 ? (crc << 1U) ^ 0x1021U : crc << 1U;
        }
    }
    return crc & 0xFFFFU;
}

}  // namespace

std::uint16_t modbus_crc_of(ByteView bytes) {
    return static_cast<std::uint16_t>(ibm_crc_of<0xFFFF>(bytes));
}

std::span<const ChecksumRule> checksum_rules() {
    static constexpr std::array rules{
        ChecksumRule{"sum", sum_of},
        ChecksumRule{"xor", [](ByteView bytes) -> std::uint32_t { return xor_of(bytes); }},
        ChecksumRule{"negated_sum", [](ByteView bytes) { return 0U - sum_of(bytes); }},
        ChecksumRule{"inverted_sum", [](ByteView bytes) { return ~sum_of(bytes); }},
        ChecksumRule{"or", or_of, 1, true},
        ChecksumRule{"crc16_modbus", ibm_crc_of<0xFFFF>, 2},
        ChecksumRule{"crc16_arc", ibm_crc_of<0>, 2},
        ChecksumRule{"crc16_ccitt", ccitt_crc_of<0xFFFF>, 2},
        ChecksumRule{"crc16_xmodem", ccitt_crc_of<0>, 2},
    };
    return rules;
}

}  // namespace d2m

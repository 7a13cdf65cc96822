#include "protocols/modbus_rtu.hpp"

#include "protocols/checksums.hpp"

namespace d2m::modbus {
namespace {

constexpr std::size_t header_size = 2;
constexpr std::size_t crc_size = 2;
constexpr Byte last_read_function = 0x04;
constexpr Byte write_coils = 0x0F;

Parsed<Frame> parse_fixed(ByteView bytes, std::size_t data_size) {
    const std::size_t size = header_size + data_size + crc_size;
    if (bytes.size() < size) {
        return incomplete_frame;
    }
    // The CRC of a frame together with its own CRC is zero.
    if (modbus_crc_of(bytes.first(size)) != 0) {
        return invalid_frame;
    }
    return Found<Frame>{{bytes[0], bytes[1], to_bytes(bytes.subspan(header_size, data_size))},
                        size};
}

/// For data that has a count of its remaining bytes at `count_at`.
Parsed<Frame> parse_counted(ByteView bytes, std::size_t count_at) {
    if (bytes.size() <= header_size + count_at) {
        return incomplete_frame;
    }
    return parse_fixed(bytes, count_at + 1 + bytes[header_size + count_at]);
}

// The standard's other reads and writes are framed too, so that they can be refused or shown.
bool is_read(Byte function) {
    return function >= 1 && function <= last_read_function;
}

bool is_single_write(Byte function) {
    return function > last_read_function && function <= write_register;
}

bool is_multiple_write(Byte function) {
    return function == write_coils || function == write_registers;
}

}  // namespace

Frame read_request(Address address, std::size_t first, std::size_t count) {
    return {address, read_registers, concatenate(to_big_endian(first, 2), to_big_endian(count, 2))};
}

Frame write_request(Address address, std::size_t first, ByteView values) {
    Frame frame{address, write_register, to_big_endian(first, 2)};
    if (values.size() > 2) {
        frame.function = write_registers;
        append(frame.data, to_big_endian(values.size() / 2, 2));
        frame.data.push_back(low_byte(values.size()));
    }
    append(frame.data, values);
    return frame;
}

Bytes encode(const Frame& frame) {
    Bytes bytes = concatenate(Bytes{low_byte(frame.address), frame.function}, frame.data);
    const unsigned crc = modbus_crc_of(bytes);
    append(bytes, Bytes{low_byte(crc), low_byte(crc >> 8U)});
    return bytes;
}

Frame decode_own(ByteView encoded) {
    return {encoded[0], encoded[1],
            to_bytes(encoded.first(encoded.size() - crc_size).subspan(header_size))};
}

std::chrono::nanoseconds silence_between_frames(const LineFormat& format) {
    constexpr std::chrono::nanoseconds shortest = std::chrono::microseconds{1750};
    const LineFormat with_11_bits{.baud = format.baud, .stop_bits = 2};
    return std::max({shortest, format.wire_time(7) / 2, with_11_bits.wire_time(7) / 2});
}

Parsed<Frame> parse_request(ByteView bytes) {
    if (bytes.size() < header_size) {
        return incomplete_frame;
    }
    const Byte function = bytes[1];
    if (is_read(function) || is_single_write(function)) {
        return parse_fixed(bytes, 4);
    }
    return is_multiple_write(function) ? parse_counted(bytes, 4) : invalid_frame;
}

Parsed<Frame> parse_reply(ByteView bytes) {
    if (bytes.size() < header_size) {
        return incomplete_frame;
    }
    const Byte function = bytes[1];
    if (function > exception_flag) {
        return parse_fixed(bytes, 1);
    }
    if (is_single_write(function) || is_multiple_write(function)) {
        return parse_fixed(bytes, 4);
    }
    return is_read(function) ? parse_counted(bytes, 0) : invalid_frame;
}

}  // namespace d2m::modbus

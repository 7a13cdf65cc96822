#include "protocols/hdmi_record.hpp"

#include "protocols/checksums.hpp"

namespace d2m::hdmi {
namespace {

constexpr Byte marker = 0xA7;
constexpr std::size_t header_size = 9;
constexpr std::size_t crc_size = 2;
constexpr std::chrono::milliseconds wait_unit{10};

}  // namespace

Bytes encode(const Record& record) {
    const ByteView data =
        ByteView{record.data}.first(std::min(record.data.size(), most_data_bytes));
    Bytes bytes{marker,     low_byte(data.size()), std::to_underlying(record.kind),
                record.tag, record.expected,       static_cast<Byte>(record.wait / wait_unit)};
    append(bytes, to_big_endian(record.physical_address, 2));
    bytes.push_back(record.is_shared ? 1 : 0);
    append(bytes, data);
    const std::size_t crc = modbus_crc_of(bytes);
    append(bytes, Bytes{low_byte(crc), low_byte(crc >> 8U)});
    return bytes;
}

Parsed<Record> parse(ByteView bytes) {
    if (!bytes.empty() && bytes[0] != marker) {
        return invalid_frame;
    }
    if (bytes.size() < header_size) {
        return incomplete_frame;
    }
    if (bytes[1] > most_data_bytes || bytes[2] > std::to_underlying(Record::Kind::state) ||
        bytes[8] > 1) {
        return invalid_frame;
    }
    const std::size_t size = header_size + bytes[1] + crc_size;
    if (bytes.size() < size) {
        return incomplete_frame;
    }
    if (modbus_crc_of(bytes.first(size)) != 0) {
        return invalid_frame;
    }
    return Found<Record>{{.kind = static_cast<Record::Kind>(bytes[2]),
                          .data = to_bytes(bytes.subspan(header_size, bytes[1])),
                          .expected = bytes[4],
                          .wait = bytes[5] * wait_unit,
                          .tag = bytes[3],
                          .physical_address = cec::physical_address_in(bytes.subspan(6)),
                          .is_shared = bytes[8] == 1},
                         size};
}

}  // namespace d2m::hdmi

#include <algorithm>

#include "adapters/modbus/modbus.hpp"
#include "protocols/modbus_rtu.hpp"

namespace d2m {
namespace {

/// The data of a reply, or an exception code.
using ModbusAnswer = std::expected<Bytes, Byte>;

std::unexpected<Byte> exception_for(Denial denial) {
    if (denial == Denial::not_now) {
        return std::unexpected(modbus::device_failure);
    }
    return std::unexpected(denial == Denial::unknown ? modbus::illegal_address
                                                     : modbus::illegal_value);
}

ModbusAnswer read_register(const SimulatedDisplay& display, std::size_t number, TimePoint now) {
    if (display.model().address_register == static_cast<int>(number)) {
        return to_big_endian(display.address, 2);
    }
    const auto& reads = display.model().reads;
    for (ReadId id = 0; id < reads.size(); ++id) {
        const std::size_t first = from_big_endian(reads[id].location.code);
        if (number < first || 2 * (number - first) >= reads[id].location.size) {
            continue;
        }
        const auto data = display.read(id, now);
        if (!data) {
            return exception_for(data.error());
        }
        return to_bytes(ByteView{*data}.subspan(2 * (number - first), 2));
    }
    return exception_for(Denial::unknown);
}

ModbusAnswer read_registers(const SimulatedDisplay& display, std::size_t first, std::size_t count,
                            TimePoint now) {
    if (count == 0 || count > modbus::most_registers) {
        return exception_for(Denial::bad_value);
    }
    Bytes data{low_byte(2 * count)};
    for (std::size_t number = first; number < first + count; ++number) {
        ModbusAnswer value = read_register(display, number, now);
        if (!value) {
            return value;
        }
        append(data, *value);
    }
    return data;
}

/// All of them or none.
std::expected<void, Denial> write_registers(SimulatedDisplay& display, std::size_t first,
                                            ByteView values, TimePoint now) {
    if (display.model().address_register == static_cast<int>(first) && values.size() == 2) {
        if (std::cmp_greater(from_big_endian(values), display.model().addresses.highest)) {
            return std::unexpected(Denial::bad_value);
        }
        display.address = values[1];
        return {};
    }
    std::vector<std::pair<WriteId, ByteView>> writes;
    for (std::size_t at = 0; at < values.size(); at += writes.back().second.size()) {
        const auto id = display.find_write(&modbus_registers, to_big_endian(first + (at / 2), 2));
        if (!id) {
            return std::unexpected(Denial::unknown);
        }
        writes.emplace_back(
            *id, values.subspan(
                     at, std::min(display.model().writes[*id].location.size, values.size() - at)));
        if (auto allowed = display.check_write(*id, writes.back().second, now); !allowed) {
            return allowed;
        }
    }
    for (const auto& [id, data] : writes) {
        if (auto written = display.write(id, data, now); !written) {
            return written;
        }
    }
    return {};
}

ModbusAnswer answer(SimulatedDisplay& display, const modbus::Frame& request, TimePoint now) {
    const ByteView data = request.data;
    const std::size_t first = from_big_endian(data.first(2));
    const std::size_t count = from_big_endian(data.subspan(2, 2));
    if (request.function == modbus::read_registers) {
        return read_registers(display, first, count, now);
    }
    const bool is_single = request.function == modbus::write_register;
    if (!is_single && request.function != modbus::write_registers) {
        return std::unexpected(modbus::illegal_function);
    }
    if (!is_single && (count == 0 || data[4] != 2 * count)) {
        return exception_for(Denial::bad_value);
    }
    const auto written = write_registers(display, first, data.subspan(is_single ? 2 : 5), now);
    return written ? ModbusAnswer{to_bytes(data.first(4))} : exception_for(written.error());
}

}  // namespace

std::optional<Served> respond_to_modbus(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                        TimePoint now) {
    const auto request = stream.next(modbus::parse_request);
    if (!request) {
        return std::nullopt;
    }
    return serve(
        {request->address, modbus::encode(*request), request->function == modbus::read_registers},
        modbus_adapter(), displays, now, [&](SimulatedDisplay& display) {
            const ModbusAnswer data = answer(display, *request, now);
            // From the address that it has now, which the request may just have changed.
            return modbus::encode(
                {display.address,
                 data ? request->function
                      : static_cast<Byte>(request->function | modbus::exception_flag),
                 data ? *data : Bytes{data.error()}});
        });
}

}  // namespace d2m

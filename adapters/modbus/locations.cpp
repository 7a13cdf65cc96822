#include "adapters/modbus/modbus.hpp"
#include "protocols/modbus_rtu.hpp"

namespace d2m {
namespace {

std::string describe_register(const Location& location) {
    const ByteView code = location.code;
    return "register " + to_hex(code[0] == 0 ? code.last(1) : code, "");
}

}  // namespace

const Space modbus_registers{.describe = describe_register, .word_size = 2, .is_memory = true};

Locations load_modbus_locations(TableReader& entry, const Meaning& /*meaning*/,
                                const Model& /*model*/) {
    entry.require("register", "0x06");
    Locations locations = load_numbered(entry, "register", modbus_registers, 2);
    locations.most_bytes = 2 * modbus::most_registers;
    return locations;
}

}  // namespace d2m

// A PO-55's registers behind libmodbus, so that the gateway meets a Modbus that we did not write.
// Prints the path of its pseudo-terminal, then "register=value" in decimal for each change.

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <iostream>
#include <span>
#include <vector>

#include <fcntl.h>
#include <modbus.h>

int main() {
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    std::array<char, 64> path{};
    if (terminal < 0 || unlockpt(terminal) != 0 ||
        ptsname_r(terminal, path.data(), path.size()) != 0 ||
        open(path.data(), O_RDWR | O_NOCTTY) < 0) {
        return 1;
    }

    modbus_t* server = modbus_new_rtu(path.data(), 4800, 'N', 8, 1);
    modbus_set_slave(server, 7);
    modbus_set_socket(server, terminal);
    // Without the firmware registers from 40 up, so that an exception is met too.
    modbus_mapping_t* mapping = modbus_mapping_new(0, 0, 0x38, 0);
    const std::span registers{mapping->tab_registers, 0x38};
    registers[0x01] = 1;
    registers[0x02] = 42;
    registers[0x04] = 11;
    registers[0x0F] = 0xFFF6;
    std::cout << path.data() << '\n' << std::flush;

    std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
    for (int size = 0; size >= 0 || errno >= MODBUS_ENOBASE || errno == ETIMEDOUT;
         size = modbus_receive(server, request.data())) {
        const std::vector before(registers.begin(), registers.end());
        if (size > 0) {
            modbus_reply(server, request.data(), size, mapping);
        }
        for (std::size_t number = 0; number < registers.size(); ++number) {
            if (registers[number] != before[number]) {
                std::cout << number << '=' << registers[number] << '\n' << std::flush;
            }
        }
    }
    return 1;
}

// A PO-55's registers behind libmodbus, so that the gateway meets a Modbus that we did not write.
// Prints the path of its pseudo-terminal, then "register=value" in decimal for each change.
// With any argument it is a Modbus TCP converter instead, and prints its port first.

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <iostream>
#include <span>
#include <vector>

#include <fcntl.h>
#include <modbus.h>
#include <netinet/in.h>

namespace {

constexpr int address = 7;
/// Without the firmware registers from 40 up, so that an exception is met too.
constexpr int register_count = 0x38;

/// Answers requests until the connection ends.
void serve(modbus_t* server, modbus_mapping_t* mapping) {
    const std::span registers{mapping->tab_registers, register_count};
    const auto address_at = static_cast<std::size_t>(modbus_get_header_length(server) - 1);
    std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
    for (int size = 0; size >= 0 || errno >= MODBUS_ENOBASE || errno == ETIMEDOUT;
         size = modbus_receive(server, request.data())) {
        const std::vector before(registers.begin(), registers.end());
        if (size > 0 && request.at(address_at) == address) {
            modbus_reply(server, request.data(), size, mapping);
        } else if (size > 0) {
            modbus_reply_exception(server, request.data(), MODBUS_EXCEPTION_GATEWAY_TARGET);
        }
        for (std::size_t number = 0; number < registers.size(); ++number) {
            if (registers[number] != before[number]) {
                std::cout << number << '=' << registers[number] << '\n' << std::flush;
            }
        }
    }
}

void serve_on_terminal(modbus_mapping_t* mapping) {
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    std::array<char, 64> path{};
    if (terminal < 0 || unlockpt(terminal) != 0 ||
        ptsname_r(terminal, path.data(), path.size()) != 0 ||
        open(path.data(), O_RDWR | O_NOCTTY) < 0) {
        return;
    }
    modbus_t* server = modbus_new_rtu(path.data(), 4800, 'N', 8, 1);
    modbus_set_slave(server, address);
    modbus_set_socket(server, terminal);
    std::cout << path.data() << '\n' << std::flush;
    serve(server, mapping);
}

void serve_on_tcp(modbus_mapping_t* mapping) {
    modbus_t* server = modbus_new_tcp("127.0.0.1", 0);
    int listening = modbus_tcp_listen(server, 1);
    sockaddr_in bound{};
    socklen_t size = sizeof bound;
    if (getsockname(listening, reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
        return;
    }
    std::cout << ntohs(bound.sin_port) << '\n' << std::flush;
    while (modbus_tcp_accept(server, &listening) >= 0) {
        serve(server, mapping);
        modbus_close(server);
    }
}

}  // namespace

int main(int count, char** /*arguments*/) {
    modbus_mapping_t* mapping = modbus_mapping_new(0, 0, register_count, 0);
    const std::span registers{mapping->tab_registers, register_count};
    registers[0x01] = 1;
    registers[0x02] = 42;
    registers[0x04] = 11;
    registers[0x0F] = 0xFFF6;
    if (count > 1) {
        serve_on_tcp(mapping);
    } else {
        serve_on_terminal(mapping);
    }
    return 1;
}

#include "gateway/cli/terminal.hpp"
#include "gateway/ports/port_list.hpp"
#include "gateway/setup/reports.hpp"

namespace d2m {

Exit ports(const bool& as_json) {
    if (as_json) {
        print_line(serialise(describe_ports(list_ports()), 2));
        return Exit::done;
    }
    std::vector<Row> rows{{"PORT", "USB ID", "SERIAL", "DESCRIPTION", "STABLE NAME"}};
    bool any_stable = false;
    for (const PortInfo& port : list_ports()) {
        rows.push_back(
            {port.path, port.usb_id, port.usb_serial, port.description, port.stable_path});
        any_stable = any_stable || !port.stable_path.empty();
    }
    if (rows.size() == 1) {
        print_line(
            "No serial ports or video connectors. Plug in the adapter; in Docker, pass it to the "
            "container.\n"
            "Then `display2mqtt scan --quick --port PORT` finds the display on it.");
        return Exit::done;
    }
    print_table(rows);
    if (any_stable) {
        print_line(
            "\nUse the stable name: the number of a port can change when it is plugged in again.");
    }
    print_line("\n`display2mqtt scan --quick --port PORT` finds the display on a port.");
    return Exit::done;
}

}  // namespace d2m

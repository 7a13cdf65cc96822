// Prints how long a quick scan takes to find each model, in virtual time: a line for each model,
// with its seconds on a serial port, behind a serial server and on its own LAN port.

#include <fmt/core.h>

#include "adapters/protocol.hpp"
#include "tests/support/virtual_scan.hpp"

int main() {  // NOLINT(bugprone-exception-escape): a failure is to end it.
    using namespace d2m;
    for (const auto& model : test::all_models()) {
        if (model->protocol->wire) {
            continue;
        }
        const auto seconds = [&](bool applies, const std::string& port) {
            const test::ScanReport report =
                applies ? test::scan_quickly(port, model) : test::ScanReport{};
            const char* const none = applies ? "missed" : "-";
            return report.found.empty() ? none : fmt::format("{:.1f}", ratio(report.time, 1s));
        };
        fmt::print("{} {} {} {}\n", model->name, seconds(model->has_serial_port(), "/dev/ttyS90"),
                   seconds(true, "tcp://192.0.2.1:4001"),
                   seconds(model->tcp_port.has_value(),
                           fmt::format("tcp://192.0.2.1:{}", model->tcp_port.value_or(0))));
    }
}

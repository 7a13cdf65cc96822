#include "tests/support/virtual_scan.hpp"

#include "gateway/config/access_config.hpp"
#include "tests/support/virtual_ports.hpp"

namespace d2m::test {
namespace {

PortConfig port_with(const std::string& port, const std::shared_ptr<const Model>& model) {
    PortConfig config = make_port(parse_port(port, *model, "").value(), model->line);
    config.bus.polls = false;
    config.bus.displays.push_back(default_settings("display", model, model->addresses.lowest));
    config.bus.displays.front().access.is_lan = is_own_lan_port(config.address, *model);
    return config;
}

}  // namespace

ScanReport scan_quickly(const std::string& port, const std::shared_ptr<const Model>& actual,
                        bool echoes) {
    auto models = all_models();
    std::erase_if(models, [&](const auto& model) { return !fits_port(*model, port); });
    Search search{plan_scan(models, [&](const auto& model) { return port_with(port, model); },
                            {.is_quick = true})};
    ScanReport report;
    VirtualBench bench{port_with(port, actual).bus};
    bench.port.line.set_echo(echoes);
    bench.port.line.on_request = [&](const Served& served, TimePoint /*first_byte*/) {
        if (!served.is_read) {
            report.writes.push_back(to_hex(served.request));
        }
    };
    std::optional<TimePoint> last_byte;
    bench.port.on_sent = [&] {
        if (last_byte) {
            report.shortest_silence = std::min(report.shortest_silence, bench.now - *last_byte);
        }
    };
    bench.on_events = [&](const Port& /*port*/, const Events& events) {
        for (const DisplayEvent& event : events.displays) {
            if (const auto* answered = std::get_if<Answered>(&event.what);
                answered != nullptr && answered->request_end != long_ago) {
                last_byte = std::max(answered->request_end, answered->last_heard);
            }
        }
    };
    bench.run(search);
    for (const Sighting& sighting : search.found()) {
        report.found.push_back(fmt::format("{} {}", sighting.model->name, sighting.address));
    }
    report.time = bench.now - TimePoint{};
    report.shortcuts = search.explain_shortcuts();
    return report;
}

}  // namespace d2m::test

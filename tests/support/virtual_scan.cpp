#include "tests/support/virtual_scan.hpp"

#include "gateway/config/access_config.hpp"
#include "tests/support/virtual_port.hpp"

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
    std::erase_if(models, [&](const auto& model) { return !parse_port(port, *model, ""); });
    Search search{plan_scan(models, [&](const auto& model) { return port_with(port, model); },
                            {.is_quick = true, .reads_identity = true})};
    const BusSettings real = port_with(port, actual).bus;
    ScanReport report;
    std::optional<VirtualPort> virtual_port{std::in_place, real, displays_for(real)};
    virtual_port->line.set_echo(echoes);
    TimePoint now{};
    std::optional<TimePoint> last_byte;
    for (auto step = search.start(); step;) {
        if (step->port) {
            SimulatedLine line = std::move(virtual_port->line);
            virtual_port.emplace(step->port->bus, std::move(line));
            virtual_port->account = real.displays.front().access;
            virtual_port->line.on_request = [&](const Served& served, TimePoint /*first_byte*/) {
                if (!served.is_read) {
                    report.writes.push_back(to_hex(served.request));
                }
            };
        }
        std::optional<Answered> answered;
        virtual_port->on_events = [&](const Events& events) {
            answered = events.answered ? events.answered : answered;
        };
        now = std::max(now, step->not_before);
        virtual_port->bus.ask(step->request.value());
        for (virtual_port->turn(now); !answered; virtual_port->turn(now)) {
            now = virtual_port->next_event();
        }
        if (answered->request_end != long_ago) {
            const TimePoint start =
                answered->request_end -
                virtual_port->bus.settings().line.wire_time(step->request->frame.size());
            report.shortest_silence =
                std::min(report.shortest_silence, last_byte ? start - *last_byte : Duration::max());
            last_byte = std::max(answered->request_end, answered->last_heard);
        }
        step = search.advance(*answered, virtual_port->bus, now);
    }
    for (const Sighting& sighting : search.found()) {
        report.found.push_back(fmt::format("{} {}", sighting.model->name, sighting.address));
    }
    report.time = now - TimePoint{};
    report.shortcuts = search.explain_shortcuts();
    return report;
}

}  // namespace d2m::test

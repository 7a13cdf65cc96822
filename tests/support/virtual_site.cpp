#include "tests/support/virtual_site.hpp"

#include <cstdlib>
#include <stdexcept>

#include <fmt/format.h>

namespace d2m::test {

VirtualSite::VirtualSite(Config site_config)
    : config(std::move(site_config)),
      bridge(config, make_ports(), {"1.2.3", "run"}, now),
      broker(bridge) {
    log::set_level(std::getenv("TRACE") != nullptr ? log::Level::trace : log::Level::off);
    broker.on_delivered = [this](const Message& message) {
        if (on_delivered) {
            on_delivered(message);
        }
        const std::vector<Dispatch> dispatches = bridge.received(message, now);
        for (const auto& [port, display, order] : dispatches) {
            ports[port].bus.submit(display, order, now);
        }
        for (const Dispatch& dispatch : dispatches) {
            ports[dispatch.port].turn(now);
        }
    };
}

std::vector<const Bus*> VirtualSite::make_ports() {
    std::vector<const Bus*> buses;
    for (const PortConfig& configured : config.ports) {
        VirtualPort& port = ports.emplace_back(configured.bus, displays_for(configured.bus));
        port.on_events = [this, index = buses.size()](const Events& events) {
            bridge.report(index, events.displays, now);
            for (const auto& [level, text] : events.notices) {
                log::write(level,
                           fmt::format("at {:.3f} s: {}", ratio(now - TimePoint{}, 1s), text));
            }
            if (on_events) {
                on_events(index, events);
            }
        };
        buses.push_back(&port.bus);
    }
    return buses;
}

void VirtualSite::run_for(Duration duration) {
    const TimePoint end = now + duration;
    while (true) {
        TimePoint next = never;
        for (VirtualPort& port : ports) {
            if (port.next_event() <= now) {
                port.turn(now);
            }
        }
        broker.turn(now);
        for (const VirtualPort& port : ports) {
            next = std::min(next, port.next_event());
        }
        if (now == end) {
            return;
        }
        now = std::clamp(std::min(next, broker.next_event()), now, end);
    }
}

void VirtualSite::publish(std::string_view topic, std::string payload) {
    broker.publish({fmt::format("{}/{}", config.base_topic(), topic), std::move(payload)}, now);
}

std::string VirtualSite::retained(std::string_view topic) const {
    const auto found = broker.retained.find(fmt::format("{}/{}", config.base_topic(), topic));
    return found != broker.retained.end() ? found->second : "";
}

}  // namespace d2m::test

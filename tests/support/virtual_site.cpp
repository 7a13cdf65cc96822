#include "tests/support/virtual_site.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include <fmt/format.h>

namespace d2m::test {
namespace {

SimulatedLine new_line(const BusSettings& settings) {
    return {displays_for(settings), {.format = settings.line}};
}

void trace_at(TimePoint now, log::Level level, std::string_view text) {
    log::write(level, fmt::format("at {:.3f} s: {}", ratio(now - TimePoint{}, 1s), text));
}

}  // namespace

VirtualSite::VirtualSite(Config site_config, const std::string& time)
    : config(std::move(site_config)),
      clock{config.zone.parse(time).value(), now},
      site(config, {"1.2.3", "run"}, clock),
      broker(site.bridge()) {
    log::set_level(std::getenv("TRACE") != nullptr ? log::Level::trace : log::Level::off);
    for (const auto& port : site.ports()) {
        drive(*port, new_line(port->bus.settings()));
    }
    broker.on_delivered = [this](const Message& message) {
        if (log::enabled(log::Level::trace) && message.topic.ends_with("/set")) {
            trace_at(now, log::Level::trace, fmt::format("{} {}", message.topic, message.payload));
        }
        if (on_delivered) {
            on_delivered(message);
        }
        turn(site.received(message, now));
    };
}

void VirtualSite::drive(Site::Port& port, SimulatedLine line) {
    ports.emplace_back(port.bus, std::move(line)).on_events = [this, &port](const Events& events) {
        for (const auto& [level, text] : events.notices) {
            trace_at(now, level, text);
        }
        site.report(port, events.displays, now);
        if (on_events) {
            on_events(port.index, events);
        }
    };
}

std::list<VirtualPort>::iterator VirtualSite::driver_of(const Site::Port& port) {
    return std::ranges::find_if(ports,
                                [&](const VirtualPort& each) { return &each.bus == &port.bus; });
}

void VirtualSite::turn(const std::vector<Site::Port*>& stirred) {
    for (const Site::Port* port : stirred) {
        driver_of(*port)->turn(now);
    }
}

void VirtualSite::reload(Config next) {
    config = next;
    const Site::Reloaded reloaded = site.reload(std::move(next), now);
    std::map<std::string, SimulatedLine> lines;
    for (const auto& port : reloaded.closed) {
        lines.emplace(port->bus.settings().port, std::move(driver_of(*port)->line));
        ports.erase(driver_of(*port));
    }
    for (const auto& port : site.ports()) {
        const auto line = lines.find(port->bus.settings().port);
        if (driver_of(*port) == ports.end()) {
            drive(*port,
                  line != lines.end() ? std::move(line->second) : new_line(port->bus.settings()));
        }
        turn({port.get()});
    }
    if (reloaded.has_new_broker) {
        broker.fail_until(now, false, now);
    }
}

void VirtualSite::run_for(Duration duration) {
    const TimePoint end = now + duration;
    while (true) {
        for (VirtualPort& port : ports) {
            if (port.next_event() <= now) {
                port.turn(now);
            }
        }
        if (site.wake_at() <= now) {
            turn(site.advance(now));
        }
        broker.turn(now);
        TimePoint next = std::min(site.wake_at(), broker.next_event());
        for (const VirtualPort& port : ports) {
            next = std::min(next, port.next_event());
        }
        if (now == end) {
            return;
        }
        now = std::clamp(next, now, end);
    }
}

void VirtualSite::run_until(const std::string& time) {
    run_for(std::max<Duration>(clock.moment_of(config.zone.parse(time).value()) - now, 0s));
}

void VirtualSite::step_clock_to(const std::string& time) {
    clock = {config.zone.parse(time).value(), now};
    site.set_clock(clock);
}

SimulatedDisplay& VirtualSite::display(std::string_view key) {
    for (VirtualPort& port : ports) {
        const auto& displays = port.bus.settings().displays;
        if (const auto found = std::ranges::find(displays, key, &DisplaySettings::key);
            found != displays.end()) {
            return *std::ranges::find(port.line.displays(), found->address,
                                      &SimulatedDisplay::address);
        }
    }
    throw std::invalid_argument{fmt::format("there is no display {}", key)};
}

void VirtualSite::publish(std::string_view topic, std::string payload) {
    broker.publish({fmt::format("{}/{}", config.base_topic(), topic), std::move(payload)}, now);
}

std::string VirtualSite::retained(std::string_view topic) const {
    const auto found = broker.retained.find(fmt::format("{}/{}", config.base_topic(), topic));
    return found != broker.retained.end() ? found->second : "";
}

}  // namespace d2m::test

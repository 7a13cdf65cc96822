#include "tests/support/virtual_ports.hpp"

#include <algorithm>
#include <stdexcept>

namespace d2m::test {

VirtualPort& VirtualPorts::wire(const BusSettings& settings) {
    if (std::ranges::none_of(
            *this, [&](const VirtualPort& line) { return line.wiring.port == settings.port; })) {
        emplace_back(settings).on_events = [this](const Bus& bus, const Events& events) {
            report_(*owners_.at(&bus), events);
        };
    }
    return named(settings.port);
}

VirtualPort& VirtualPorts::named(std::string_view port) {
    for (VirtualPort& line : *this) {
        if (line.wiring.port == port) {
            return line;
        }
    }
    throw std::invalid_argument{"there is no line " + std::string{port}};
}

void VirtualPorts::abandon() {
    attached_.clear();
    owners_.clear();
    for (VirtualPort& line : *this) {
        line.abandon();
    }
}

void VirtualPorts::turn(TimePoint now) {
    turn_due(now);
    for (VirtualPort& line : *this) {
        if (line.next_event() <= now) {
            line.turn(now);
        }
    }
    turn_due(now);
}

void VirtualPorts::turn_due(TimePoint now) {
    while (ports_->has_due()) {
        std::vector<VirtualPort*> stirred;
        for (const PortId id : ports_->take_due()) {
            Port* port = ports_->find(id);
            if (port != nullptr && !attached_.contains(id)) {
                VirtualPort& line = named(port->bus.settings().port);
                line.attach(port->bus);
                attached_[id] = {&line, &port->bus};
                owners_[&port->bus] = port;
            }
            if (port != nullptr) {
                stirred.push_back(attached_.at(id).first);
            } else if (const auto gone = attached_.extract(id)) {
                gone.mapped().first->detach(gone.mapped().second);
            }
        }
        for (VirtualPort* line : stirred) {
            line->turn(now);
        }
    }
}

TimePoint VirtualPorts::next_event() const {
    TimePoint next = ports_->has_due() ? long_ago : never;
    for (const VirtualPort& line : *this) {
        next = std::min(next, line.next_event());
    }
    return next;
}

VirtualBench::VirtualBench(const BusSettings& wiring)
    : lines(ports,
            [this](const Port& source, const Events& events) {
                if (on_events) {
                    on_events(source, events);
                }
                runner.report(source, events.displays);
                ports.turned(source);
            }),
      port(lines.wire(wiring)) {}

void VirtualBench::run(Task& task, std::optional<DisplayHandle> display) {
    runner.start(task, display, [](bool /*is_complete*/) {});
    for (runner.advance(now); !runner.is_idle(); runner.advance(now)) {
        now = std::max(now, std::min(runner.wake_at(), lines.next_event()));
        if (now == never) {
            throw std::logic_error{"the task waits for something that never comes"};
        }
        lines.turn(now);
    }
}

}  // namespace d2m::test

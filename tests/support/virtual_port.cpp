#include "tests/support/virtual_port.hpp"

#include <stdexcept>
#include <utility>

namespace d2m::test {

VirtualPort::VirtualPort(BusSettings settings, std::vector<SimulatedDisplay> displays)
    : bus(std::move(settings)), line(std::move(displays), {.baud = bus.settings().baud}) {
    line.on_broken_gap = [this](const std::string& rule) {
        throw std::logic_error{bus.settings().port + ": gap broken: " + rule};
    };
}

void VirtualPort::turn(TimePoint now) {
    if (const Bytes bytes = line.take_output(now); !bytes.empty() && is_open_ && !is_half_open) {
        bus.received(bytes, now);
    }
    for (bool again = true; again;) {
        const Bus::Actions actions = bus.advance(now);
        wake_at_ = actions.wake_at;
        again = actions.open_port;
        if (on_events) {
            on_events(actions.events);
        }
        if (actions.close_port) {
            is_open_ = false;
        }
        if (actions.open_port) {
            opens.push_back(now);
            is_open_ = can_open;
            is_half_open = false;
            can_open ? bus.port_opened(now) : bus.port_failed("it is unplugged", now);
        }
        if (!actions.send.empty() && !is_open_) {
            throw std::logic_error{"the bus wrote to a closed port"};
        }
        if (!actions.send.empty() && !is_half_open) {
            line.receive(actions.send, now);
        }
    }
    if (wake_at_ <= now) {
        throw std::logic_error{"the bus would spin: it asked to be woken in the past"};
    }
}

void VirtualPort::hang_up(TimePoint now) {
    if (std::exchange(is_open_, false)) {
        bus.port_closed("the other end hung up", now);
    }
    turn(now);
}

std::vector<SimulatedDisplay> displays_for(const BusSettings& settings) {
    std::vector<SimulatedDisplay> displays;
    displays.reserve(settings.displays.size());
    for (const DisplaySettings& display : settings.displays) {
        displays.emplace_back(display.model, display.address);
    }
    return displays;
}

}  // namespace d2m::test

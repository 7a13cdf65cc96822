#include "tests/support/virtual_port.hpp"

#include <stdexcept>
#include <utility>

namespace d2m::test {

VirtualPort::VirtualPort(const BusSettings& settings, std::vector<SimulatedDisplay> displays)
    : VirtualPort(settings, SimulatedLine{std::move(displays), {.format = settings.line}}) {}

VirtualPort::VirtualPort(BusSettings settings, SimulatedLine simulated)
    : VirtualPort(std::make_unique<Bus>(std::move(settings)), std::move(simulated)) {}

VirtualPort::VirtualPort(std::unique_ptr<Bus> owned, SimulatedLine simulated)
    : VirtualPort(*owned, std::move(simulated)) {
    own_bus = std::move(owned);
}

VirtualPort::VirtualPort(Bus& driven, SimulatedLine simulated)
    : bus(driven), line(std::move(simulated)), account(bus.settings().displays.front().access) {
    line.on_broken_gap = [this](const std::string& rule) {
        throw std::logic_error{bus.settings().port + ": gap broken: " + rule};
    };
}

void VirtualPort::turn(TimePoint now) {
    deliver(line.take_output(now), now);
    if (now >= closes_at_) {
        close(now);
    }
    for (bool again = true; again;) {
        const Bus::Actions actions = bus.advance(now);
        wake_at_ = actions.wake_at;
        if (on_events) {
            on_events(actions.events);
        }
        if (actions.close_port) {
            is_open_ = false;
            closes_at_ = never;
        }
        if (!actions.send.empty() && !is_open_) {
            throw std::logic_error{"the bus wrote to a closed port"};
        }
        if (!actions.send.empty() && !is_half_open && closes_at_ == never) {
            pass_on(server_.from_gateway(actions.send), now);
        }
        again = actions.open_port || server_.has_answers() || !host_says_.empty();
        actions.open_port ? open(now) : deliver({}, now);
    }
    if (wake_at_ <= now) {
        throw std::logic_error{"the bus would spin: it asked to be woken in the past"};
    }
}

void VirtualPort::pass_on(Bytes request, TimePoint now) {
    if (host_) {
        const LoginHost::Step step = host_->receive(text_of(request));
        host_says_ += step.answer;
        request = bytes_of(step.data);
        closes_at_ = step.hangs_up ? now + 1ms : closes_at_;
    }
    has_request_ = has_request_ || !request.empty();
    // At another speed, each byte arrives as noise.
    if (bus.settings().sets_speed() && bus.settings().line != line.settings().format) {
        std::ranges::fill(request, 0xF8);
    }
    line.receive(request, now);
}

bool VirtualPort::answers_per_connection() const {
    return d2m::answers_per_connection(*bus.settings().displays.front().model, account);
}

void VirtualPort::open(TimePoint now) {
    opens.push_back(now);
    server_ = VirtualServer{bus.settings().kind};
    is_open_ = can_open;
    is_half_open = false;
    has_request_ = false;
    if (!can_open) {
        bus.port_failed("it is unplugged", now);
        return;
    }
    const Model& model = line.displays().front().model();
    if (answers_per_connection()) {
        line.drop_output(now);
        host_ = model.login != nullptr ? model.login->make_host(account) : nullptr;
        host_says_ = host_ ? host_->greeting() : "";
    }
    bus.port_opened(now);
    if (!greeting.empty()) {
        bus.received(greeting, now);
    }
    if (hangs_up_at_once) {
        close(now);
    }
}

void VirtualPort::deliver(ByteView bytes, TimePoint now) {
    const Bytes wrapped =
        host_ ? bytes_of(std::exchange(host_says_, {}) + host_->wrap(text_of(bytes)))
              : server_.from_line(bytes);
    if (wrapped.empty() || !is_open_ || is_half_open) {
        return;
    }
    bus.received(wrapped, now);
    const bool is_in_mid_reply = line.next_byte_at() <= now + line.settings().format.wire_time(1);
    if (closes_after_reply && has_request_ && !bytes.empty() && !is_in_mid_reply) {
        closes_at_ = std::min(closes_at_, now + *closes_after_reply);
    }
}

void VirtualPort::close(TimePoint now) {
    closes_at_ = never;
    if (std::exchange(is_open_, false)) {
        if (answers_per_connection()) {
            line.drop_output(now);
        }
        bus.port_closed("the other end hung up", now);
    }
}

void VirtualPort::hang_up(TimePoint now) {
    close(now);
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

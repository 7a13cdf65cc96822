#include "tests/support/virtual_port.hpp"

#include <stdexcept>
#include <utility>

namespace d2m::test {

VirtualPort::VirtualPort(const BusSettings& settings, std::vector<SimulatedDisplay> displays)
    : wiring(settings),
      line(std::move(displays), {.format = settings.line}),
      account(settings.displays.front().access),
      own_bus_(std::make_unique<Bus>(settings)),
      buses_{own_bus_.get()} {
    line.on_broken_gap = [this](const std::string& rule) {
        throw std::logic_error{wiring.port + ": gap broken: " + rule};
    };
}

VirtualPort::VirtualPort(const BusSettings& settings)
    : VirtualPort(settings, displays_for(settings)) {
    buses_.clear();
}

void VirtualPort::attach(Bus& added) {
    buses_.push_back(&added);
    wake_at_ = long_ago;
}

void VirtualPort::turn(TimePoint now) {
    deliver(line.take_output(now), now);
    if (now >= closes_at_) {
        close(now);
    }
    for (bool again = true; again;) {
        again = false;
        wake_at_ = never;
        for (Bus* each : buses_) {
            again = advance(*each, now) || again;
        }
    }
    if (wake_at_ <= now) {
        throw std::logic_error{"the bus would spin: it asked to be woken in the past"};
    }
}

bool VirtualPort::advance(Bus& bus, TimePoint now) {
    const Bus::Actions actions = bus.advance(now);
    wake_at_ = std::min(wake_at_, actions.wake_at);
    if (on_events) {
        on_events(bus, actions.events);
    }
    if (actions.close_port && user_ == &bus) {
        user_ = nullptr;
        closes_at_ = never;
    }
    if (!actions.send.empty() && user_ != &bus) {
        throw std::logic_error{"the bus wrote to a closed port"};
    }
    if (!actions.send.empty() && !is_half_open && closes_at_ == never) {
        pass_on(server_.from_gateway(actions.send), now);
    }
    if (actions.open_port) {
        open(bus, now);
        return true;
    }
    const bool has_answers = server_.has_answers() || !host_says_.empty();
    deliver({}, now);
    return has_answers;
}

void VirtualPort::pass_on(Bytes request, TimePoint now) {
    if (host_) {
        const LoginHost::Step step = host_->receive(text_of(request));
        host_says_ += step.answer;
        request = bytes_of(step.data);
        closes_at_ = step.hangs_up ? now + 1ms : closes_at_;
    }
    if (on_sent && !request.empty()) {
        on_sent();
    }
    has_request_ = has_request_ || !request.empty();
    // At another speed, each byte arrives as noise.
    if (user_->settings().sets_speed() && user_->settings().line != line.settings().format) {
        std::ranges::fill(request, 0xF8);
    }
    line.receive(request, now);
}

bool VirtualPort::answers_per_connection() const {
    return d2m::answers_per_connection(*wiring.displays.front().model, account);
}

void VirtualPort::open(Bus& bus, TimePoint now) {
    if (user_ != nullptr) {
        throw std::logic_error{wiring.port + ": opened while it is in use"};
    }
    opens.push_back(now);
    server_ = VirtualServer{bus.settings().kind};
    user_ = can_open ? &bus : nullptr;
    is_half_open = false;
    has_request_ = false;
    if (!can_open) {
        bus.port_failed("it is unplugged", now);
        return;
    }
    const Model& model = line.displays().front().model();
    if (answers_per_connection()) {
        line.drop_output(now);
    }
    host_ = make_login_host(model, account);
    host_says_ = host_ ? host_->greeting() : "";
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
    if (wrapped.empty() || user_ == nullptr || is_half_open) {
        return;
    }
    user_->received(wrapped, now);
    const bool is_in_mid_reply = line.next_byte_at() <= now + line.settings().format.wire_time(1);
    if (closes_after_reply && has_request_ && !bytes.empty() && !is_in_mid_reply) {
        closes_at_ = std::min(closes_at_, now + *closes_after_reply);
    }
}

void VirtualPort::close(TimePoint now) {
    closes_at_ = never;
    if (user_ != nullptr) {
        if (answers_per_connection()) {
            line.drop_output(now);
        }
        user_->port_closed("the other end hung up", now);
        user_ = nullptr;
    }
}

void VirtualPort::abandon() {
    buses_.clear();
    user_ = nullptr;
    closes_at_ = never;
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

#include "gateway/ports/port_driver.hpp"

#include <utility>

#include "gateway/ports/serial_port.hpp"
#include "gateway/ports/wake_on_lan.hpp"

namespace d2m {

PortDriver::PortDriver(EventLoop& loop, PortConfig config, Listener listener)
    : loop_(&loop),
      address_(std::move(config.address)),
      listener_(std::move(listener)),
      bus_(std::move(config.bus)),
      timer_(loop, [this] { turn(); }) {
    timer_.set(long_ago);
}

void PortDriver::submit(DisplayId display, const Order& order) {
    bus_.submit(display, order, read_clock());
}

void PortDriver::ask(Request request) {
    bus_.ask(std::move(request));
    turn();
}

void PortDriver::stop(TimePoint deadline) {
    bus_.stop(deadline);
    turn();
}

void PortDriver::turn() {
    // Input comes first: bytes that are already here must neither miss their timeout nor be taken
    // for the reply to a request that has yet to be sent.
    read_input();
    Events events;
    for (bool again = true; again;) {
        Bus::Actions actions = bus_.advance(read_clock());
        again = perform(actions);
        for (const auto& [level, text] : actions.events.notices) {
            log::write(level, text);
        }
        std::ranges::move(actions.events.displays, std::back_inserter(events.displays));
        if (actions.events.answered) {
            events.answered = std::move(actions.events.answered);
        }
    }
    listener_(events);
}

void PortDriver::read_input() {
    if (!port_) {
        return;
    }
    if (const auto bytes = read_waiting(port_->descriptor()); !bytes) {
        closed(bytes.error());
    } else if (!bytes->empty()) {
        bus_.received(*bytes, read_clock());
    }
}

/// True if that gave the bus something new to act on.
bool PortDriver::perform(const Bus::Actions& actions) {
    timer_.set(actions.wake_at);
    for (const DisplayId display : actions.events.to_wake) {
        wake(bus_.settings().displays[display]);
    }
    if (actions.close_port) {
        port_.reset();
    }
    if (const auto* tcp = std::get_if<TcpAddress>(&address_); actions.open_port && tcp != nullptr) {
        connecting_.emplace(*loop_, tcp->host, tcp->port, [this](Opened port) {
            connecting_.reset();
            opened(std::move(port));
            turn();
        });
    } else if (actions.open_port) {
        opened(open_serial(*loop_, std::get<SerialAddress>(address_).path, bus_.settings().baud));
        return true;
    }
    if (actions.send.empty() || !port_) {
        return false;
    }
    if (const auto written = write_whole(port_->descriptor(), actions.send)) {
        bus_.written(read_clock());
    } else {
        closed(written.error());
    }
    return true;
}

void PortDriver::wake(const DisplaySettings& display) {
    send_magic_packet(*loop_, *display.wake, [this, &display](const std::string& reason) {
        if (!std::exchange(warned_of_waking_, true)) {
            log::warning("{}: cannot send Wake-on-LAN to {}: {}; check wake_address", display.key,
                         display.wake->host, reason);
        }
    });
}

void PortDriver::opened(Opened port) {
    if (port) {
        port_.emplace(*loop_, std::move(*port), [this] { turn(); });
        bus_.port_opened(read_clock());
    } else if (bus_.settings().is_network) {
        bus_.port_failed(fmt::format("cannot connect: {}; check the address, and that the "
                                     "display's LAN control stays on in standby",
                                     port.error()),
                         read_clock());
    } else {
        bus_.port_failed(port.error(), read_clock());
    }
}

void PortDriver::closed(const std::string& reason) {
    port_.reset();
    bus_.port_closed(reason, read_clock());
}

}  // namespace d2m

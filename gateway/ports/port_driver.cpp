#include "gateway/ports/port_driver.hpp"

#include <utility>

#include "gateway/ports/serial_port.hpp"
#include "gateway/ports/wake_on_lan.hpp"

namespace d2m {
namespace {

std::string explain(const ConnectFailure& failure) {
    switch (failure.step) {
        case ConnectFailure::Step::name:
            return fmt::format(
                "cannot connect: its name cannot be resolved ({}); check the spelling, or use the "
                "IP address",
                failure.reason);
        case ConnectFailure::Step::host:
            return fmt::format(
                "cannot connect: {}; check the address and the network cable, and that the display "
                "stays on the network in standby",
                failure.reason);
        case ConnectFailure::Step::port:
            return fmt::format(
                "cannot connect: {}; check the port number, and that LAN control is switched on "
                "and stays on in standby",
                failure.reason);
    }
    std::unreachable();
}

}  // namespace

PortDriver::PortDriver(EventLoop& loop, Bus& bus, PortAddress address, Listener listener,
                       Duration connect_timeout)
    : loop_(&loop),
      address_(std::move(address)),
      connect_timeout_(connect_timeout),
      listener_(std::move(listener)),
      bus_(&bus),
      timer_(loop, [this] { turn(); }) {
    timer_.set(long_ago);
}

void PortDriver::turn() {
    // Input comes first: bytes that are already here must neither miss their timeout nor be taken
    // for the reply to a request that has yet to be sent.
    read_input();
    Events events;
    for (bool again = true; again;) {
        Bus::Actions actions = bus_->advance(read_clock());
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
        bus_->received(*bytes, read_clock());
    }
}

/// True if that gave the bus something new to act on.
bool PortDriver::perform(const Bus::Actions& actions) {
    timer_.set(actions.wake_at);
    for (const DisplayId display : actions.events.to_wake) {
        wake(display);
    }
    if (actions.close_port || bus_->has_stopped()) {
        close();
    }
    if (const auto* tcp = std::get_if<TcpAddress>(&address_); actions.open_port && tcp != nullptr) {
        connect(*tcp);
    } else if (actions.open_port) {
        opened(open_serial(std::get<SerialAddress>(address_).path, bus_->settings().line));
        return true;
    }
    if (actions.send.empty() || !port_) {
        return false;
    }
    if (const auto written = write_whole(port_->descriptor(), actions.send)) {
        bus_->written(read_clock());
    } else {
        closed(written.error());
    }
    return true;
}

void PortDriver::connect(const TcpAddress& address) {
    connecting_.emplace(
        *loop_, address.host, address.port,
        [this](Connected connected) {
            connecting_.reset();
            opened(connected ? Opened{std::move(*connected)}
                             : std::unexpected(explain(connected.error())));
            turn();
        },
        connect_timeout_);
}

void PortDriver::wake(DisplayId id) {
    const DisplaySettings& display = bus_->settings().displays[id];
    magic_packets_[display.address] = send_magic_packet(
        *loop_, *display.wake,
        [this, key = display.key, host = display.wake->host](const std::string& reason) {
            if (!std::exchange(warned_of_waking_, true)) {
                log::warning("{}: cannot send Wake-on-LAN to {}: {}; check wake_address", key, host,
                             reason);
            }
        });
}

void PortDriver::opened(Opened port) {
    if (port) {
        port_.emplace(*loop_, std::move(*port), [this] { turn(); });
        bus_->port_opened(read_clock());
    } else {
        bus_->port_failed(port.error(), read_clock());
    }
}

void PortDriver::close() {
    if (port_ && !bus_->settings().is_network()) {
        release_serial(port_->descriptor());
    }
    port_.reset();
}

void PortDriver::closed(const std::string& reason) {
    close();
    bus_->port_closed(reason, read_clock());
}

}  // namespace d2m

#include "gateway/ports/port_driver.hpp"

#include <utility>

#include "gateway/ports/cec_port.hpp"
#include "gateway/ports/i2c_port.hpp"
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

/// On a large site, a port's memory has left the processor's cache by its next turn. Asking for all
/// of it at once is far quicker than waiting for one piece after another.
template <typename Object>
void prefetch(const Object& object) {
    constexpr std::size_t cache_line = 64;
    const auto bytes = std::as_bytes(std::span{&object, 1});
    for (std::size_t offset = 0; offset < bytes.size(); offset += cache_line) {
        __builtin_prefetch(&bytes[offset]);
    }
}

void prefetch_port(const Port& port) {
    prefetch(port);
    if (!port.bus.displays().empty()) {
        prefetch(port.bus.displays().front());
    }
}

}  // namespace

PortDriver::PortDriver(EventLoop& loop, Port& port, const Listener& listener)
    : loop_(&loop), port_(&port), listener_(&listener), timer_(loop, [this] { turn_on_time(); }) {}

/// Input comes first: bytes that are already here must neither miss their timeout nor be taken for
/// the reply to a request that has yet to be sent.
void PortDriver::turn() {
    prefetch_port(*port_);
    read_input();
    advance();
}

/// If the loop has only just asked for input, a read would find none.
void PortDriver::turn_on_time() {
    prefetch_port(*port_);
    if (!loop_->has_just_polled()) {
        read_input();
    }
    advance();
}

void PortDriver::advance() {
    for (bool again = true; again;) {
        const Bus::Actions actions = port_->bus.advance(read_clock());
        again = perform(actions);
        for (const auto& [level, text] : actions.events.notices) {
            log::write(level, text);
        }
        (*listener_)(*port_, actions.events.displays);
    }
}

void PortDriver::read_input() {
    if (!connection_) {
        return;
    }
    if (const auto bytes = connection_->read(); !bytes) {
        closed(bytes.error());
    } else if (!bytes->empty()) {
        port_->bus.received(*bytes, read_clock());
    }
}

/// True if that gave the bus something new to act on.
bool PortDriver::perform(const Bus::Actions& actions) {
    timer_.set(actions.wake_at);
    for (const DisplayId display : actions.events.to_wake) {
        wake(display);
    }
    if (actions.close_port) {
        close();
    }
    if (const auto* tcp = std::get_if<TcpAddress>(&port_->address);
        actions.open_port && tcp != nullptr) {
        connect(*tcp);
    } else if (actions.open_port) {
        opened(open_device());
        return true;
    }
    if (actions.send.empty() || !connection_) {
        return false;
    }
    if (const auto written = connection_->write(actions.send); !written) {
        closed(written.error());
        return true;
    }
    // The deadline may now be a little later than the timer, which then only wakes the bus once
    // more.
    port_->bus.written(read_clock());
    return false;
}

void PortDriver::connect(const TcpAddress& address) {
    connecting_.emplace(
        *loop_, address.host, address.port,
        [this](Connected connected) {
            connecting_.reset();
            if (connected) {
                opened(std::make_unique<StreamConnection>(*loop_, std::move(*connected),
                                                          [this] { turn(); }));
            } else {
                opened(std::unexpected(explain(connected.error())));
            }
            turn();
        },
        port_->connect_timeout.value_or(usual_connect_timeout), address.limit);
}

void PortDriver::wake(DisplayId id) {
    const DisplaySettings& display = port_->bus.display(id).settings();
    magic_packets_[display.address] = send_magic_packet(
        *loop_, *display.wake,
        [this, key = display.key, host = display.wake->host](const std::string& reason) {
            if (!warned_of_waking_) {
                warned_of_waking_ = true;
                log::warning("{}: cannot send Wake-on-LAN to {}: {}; check wake_address", key, host,
                             reason);
            }
        });
}

OpenedPort PortDriver::open_device() {
    const auto on_input = [this] { turn(); };
    if (const auto* serial = std::get_if<SerialAddress>(&port_->address)) {
        return open_serial_port(*loop_, serial->path, port_->bus.settings().line, on_input);
    }
    const auto& hdmi = std::get<HdmiAddress>(port_->address);
    return hdmi.wire == HdmiWire::cec ? open_cec_port(*loop_, hdmi, on_input)
                                      : open_i2c_port(*loop_, hdmi, on_input);
}

void PortDriver::opened(OpenedPort port) {
    if (port) {
        connection_ = std::move(*port);
        port_->bus.port_opened(read_clock());
    } else {
        port_->bus.port_failed(port.error(), read_clock());
    }
}

void PortDriver::close() {
    connection_.reset();
    connecting_.reset();
}

void PortDriver::closed(const std::string& reason) {
    close();
    port_->bus.port_closed(reason, read_clock());
}

void PortDrivers::turn_due() {
    while (ports_->has_due()) {
        for (const PortId id : ports_->take_due()) {
            if (Port* port = ports_->find(id)) {
                drivers_.try_emplace(id, *loop_, *port, listener_).first->second.turn();
            } else {
                drivers_.erase(id);
            }
        }
    }
}

}  // namespace d2m

#pragma once

#include <functional>
#include <map>
#include <optional>

#include "gateway/bus/port_set.hpp"
#include "gateway/loop/tcp.hpp"
#include "gateway/ports/port_connection.hpp"

namespace d2m {

/// Runs a bus on a real port. It decides nothing: it reports to the bus and does as it is told.
class PortDriver {
public:
    /// Called after each advance of the bus, with what happened in it.
    using Listener = std::function<void(const Port&, std::span<const DisplayEvent>)>;

    /// The listener must outlive it, and the port must be there for each turn.
    PortDriver(EventLoop& loop, Port& port, const Listener& listener);
    PortDriver(const PortDriver&) = delete;
    PortDriver& operator=(const PortDriver&) = delete;
    ~PortDriver() = default;

    /// Call it after giving the bus anything to do.
    void turn();

private:
    void turn_on_time();
    void read_input();
    void advance();
    bool perform(const Bus::Actions& actions);
    OpenedPort open_device();
    void opened(OpenedPort port);
    void connect(const TcpAddress& address);
    void wake(DisplayId id);
    void close();
    void closed(const std::string& reason);

    EventLoop* loop_;
    Port* port_;
    const Listener* listener_;
    Timer timer_;
    std::optional<TcpConnect> connecting_;
    std::unique_ptr<PortConnection> connection_;
    std::map<Address, std::unique_ptr<NameLookup>> magic_packets_;
    bool warned_of_waking_ = false;
};

/// Keeps a driver for each port of a set.
class PortDrivers {
public:
    PortDrivers(EventLoop& loop, PortSet& ports, PortDriver::Listener listener)
        : loop_(&loop), ports_(&ports), listener_(std::move(listener)) {}

    /// Gives a turn to every port that needs one. The listener must not call it.
    void turn_due();

private:
    EventLoop* loop_;
    PortSet* ports_;
    PortDriver::Listener listener_;
    std::map<PortId, PortDriver> drivers_;
};

}  // namespace d2m

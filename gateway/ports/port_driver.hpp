#pragma once

#include <functional>
#include <map>
#include <optional>

#include "gateway/bus/bus.hpp"
#include "gateway/config/port_address.hpp"
#include "gateway/loop/name_lookup.hpp"
#include "gateway/loop/tcp.hpp"

namespace d2m {

/// Runs a bus on a real port. It decides nothing: it reports to the bus and does as it is told.
class PortDriver {
public:
    /// Called after each turn of the bus, with what happened in it.
    using Listener = std::function<void(const Events&)>;

    /// Starts with the loop. The bus must outlive it.
    PortDriver(EventLoop& loop, Bus& bus, PortAddress address, Listener listener,
               Duration connect_timeout = usual_connect_timeout);
    PortDriver(const PortDriver&) = delete;
    PortDriver& operator=(const PortDriver&) = delete;
    ~PortDriver() { close(); }

    /// Call it after giving the bus anything to do.
    void turn();

private:
    void read_input();
    bool perform(const Bus::Actions& actions);
    void opened(Opened port);
    void connect(const TcpAddress& address);
    void wake(DisplayId id);
    void close();
    void closed(const std::string& reason);

    EventLoop* loop_;
    PortAddress address_;
    Duration connect_timeout_;
    Listener listener_;
    Bus* bus_;
    Timer timer_;
    std::optional<TcpConnect> connecting_;
    std::optional<Watch> port_;
    std::map<Address, std::unique_ptr<NameLookup>> magic_packets_;
    bool warned_of_waking_ = false;
};

}  // namespace d2m

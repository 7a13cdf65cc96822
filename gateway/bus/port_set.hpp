#pragma once

#include "gateway/bus/bus.hpp"
#include "gateway/settings/port_address.hpp"

namespace d2m {

/// One port of a `PortSet`, which never gives the same handle to another.
enum class PortId : std::uint32_t {};

struct DisplayHandle {
    PortId port{};
    DisplayId display{};

    bool operator==(const DisplayHandle&) const = default;
};

/// An order, and the display that it is for.
struct Dispatch {
    DisplayHandle to;
    Order order;
};

struct Port {
    /// In the order of their rights to a line.
    enum class Role : std::uint8_t { closing, borrowed, configured };

    Port(PortId its_id, const PortConfig& config, Role its_role)
        : id(its_id),
          role(its_role),
          address(config.address),
          identity(config.identity),
          connect_timeout(config.connect_timeout),
          bus(config.bus) {}

    PortId id;
    Role role;
    PortAddress address;
    std::string identity;
    std::optional<Duration> connect_timeout;
    Bus bus;
};

/// The buses of a gateway or of a subcommand, as they come and go. It does no I/O.
///
/// Several ports may lead to one line, and only one of them uses it at a time. A port that a reload
/// has replaced finishes first. A scan borrows the line, and the configured port then gets it back.
class PortSet {
public:
    PortId open(const PortConfig& config, Port::Role role);
    /// The port goes as soon as its bus has stopped.
    void close(PortId id);
    /// Stops every bus.
    void stop(TimePoint deadline);

    void submit(DisplayHandle to, const Order& order, TimePoint now);
    /// The bus of a port that is there. It gets a turn, so it may be changed.
    Bus& change(PortId id);

    /// Call it after each turn of a port's bus.
    void turned(const Port& port);
    /// The ports that need a turn, and those that have gone. Do not call it within a turn.
    std::vector<PortId> take_due();
    [[nodiscard]] bool has_due() const { return !due_.empty(); }

    /// Each is null if there is none. A display that is leaving counts as gone.
    Port* find(PortId id);
    [[nodiscard]] const Display* find(DisplayHandle handle) const;
    /// In the order of opening.
    [[nodiscard]] const std::map<PortId, Port>& all() const { return ports_; }

private:
    void share_line(const std::string& identity);

    std::map<PortId, Port> ports_;
    std::multimap<std::string, Port*> by_line_;
    std::vector<PortId> due_;
    std::uint32_t opened_ = 0;
};

}  // namespace d2m

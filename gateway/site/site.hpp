#pragma once

#include "gateway/bridge/bridge.hpp"

namespace d2m {

/// A whole gateway without its I/O: the buses, the schedules and the bridge, wired together. `run`,
/// `demo` and the simulation each add only a driver for the ports and one for the broker.
class Site {
public:
    struct Port {
        explicit Port(PortConfig config)
            : address(std::move(config.address)), bus(std::move(config.bus)) {}

        PortAddress address;
        Bus bus;
        std::size_t index = 0;
    };
    using Ports = std::vector<std::unique_ptr<Port>>;

    /// What the drivers have to do about a reload. A port without a driver needs one, too.
    struct Reloaded {
        Ports closed;
        /// The connection to the broker is to be dropped without a goodbye, and made anew.
        bool has_new_broker = false;
    };

    Site(Config config, Identity identity, const WallClock& clock);

    [[nodiscard]] const Ports& ports() const { return ports_; }
    /// For the connection's events and requests. Messages go to `received`.
    [[nodiscard]] Bridge& bridge() { return bridge_; }
    [[nodiscard]] const Bridge& bridge() const { return bridge_; }
    [[nodiscard]] const MqttConfig& mqtt() const { return mqtt_; }
    [[nodiscard]] bool has_schedules() const { return !schedules_.statuses().empty(); }

    /// Takes the events of a port's turn.
    void report(const Port& port, std::span<const DisplayEvent> events, TimePoint now);
    /// This and `advance` return the ports that have new orders, and so need a turn.
    std::vector<Port*> received(const Message& message, TimePoint now);
    std::vector<Port*> advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return is_stopping_ ? never : schedules_.wake_at(); }
    /// The wall clock can be stepped at any time, so call this often while there are schedules.
    void set_clock(const WallClock& clock) { schedules_.set_clock(clock); }

    /// Ports and displays that have not changed carry on undisturbed. Every port needs a turn after
    /// it.
    Reloaded reload(Config config, TimePoint now);
    void reject_reload(std::string error) { bridge_.reject_reload(std::move(error)); }

    /// Lets the ports finish by the deadline, and then has the bridge say `offline`. Every port
    /// needs a turn after it.
    void stop(TimePoint deadline);
    [[nodiscard]] bool is_stopping() const { return is_stopping_; }

private:
    std::vector<const Bus*> number_ports();
    std::vector<const Bus*> start(Config& config, TimePoint now);
    std::vector<Port*> hand_out(const std::vector<Dispatch>& dispatches, TimePoint now);
    void stop_bridge_after_ports();

    Ports ports_;
    MqttConfig mqtt_;
    std::string base_topic_;
    Schedules schedules_;
    Bridge bridge_;
    bool is_stopping_ = false;
    std::size_t stopped_ports_ = 0;
    bool has_stopped_bridge_ = false;
};

}  // namespace d2m

#pragma once

#include <list>

#include "gateway/tasks/task_runner.hpp"
#include "tests/support/virtual_port.hpp"

namespace d2m::test {

/// The simulated lines behind a `PortSet`, in the place of its drivers. A line stays while ports to
/// it come and go.
class VirtualPorts : public std::list<VirtualPort> {
public:
    using Report = std::function<void(const Port&, const Events&)>;

    VirtualPorts(PortSet& ports, Report report) : ports_(&ports), report_(std::move(report)) {}

    /// Builds the line with a simulated display for each of these, unless it is there.
    VirtualPort& wire(const BusSettings& settings);
    VirtualPort& named(std::string_view port);

    /// Forgets all ports, before their set is made anew in the same place.
    void abandon();

    /// Does all that is due, and all that a change to the ports has asked for.
    void turn(TimePoint now);
    [[nodiscard]] TimePoint next_event() const;

private:
    void turn_due(TimePoint now);

    PortSet* ports_;
    Report report_;
    std::map<PortId, std::pair<VirtualPort*, const Bus*>> attached_;
    std::map<const Bus*, const Port*> owners_;
};

/// What a subcommand has, in virtual time: a task runner, its ports and one line.
struct VirtualBench {
    explicit VirtualBench(const BusSettings& wiring);

    /// Runs a task to its end. One that brings its own ports needs no display.
    void run(Task& task, std::optional<DisplayHandle> display = {});

    TimePoint now;
    PortSet ports;
    TaskRunner runner{ports};
    VirtualPorts lines;
    VirtualPort& port;
    VirtualPorts::Report on_events;
};

}  // namespace d2m::test

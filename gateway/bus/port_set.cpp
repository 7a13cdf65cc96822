#include "gateway/bus/port_set.hpp"

#include <algorithm>
#include <cassert>
#include <ranges>

namespace d2m {

PortId PortSet::open(const PortConfig& config, Port::Role role) {
    const PortId id{opened_++};
    by_line_.emplace(config.identity, &ports_.try_emplace(id, id, config, role).first->second);
    change(id).set_suspended(by_line_.count(config.identity) > 1);
    share_line(config.identity);
    return id;
}

void PortSet::close(PortId id) {
    Port& port = ports_.at(id);
    port.role = Port::Role::closing;
    due_.push_back(id);
    share_line(port.identity);
}

/// Suspends all ports but the one with the best right, which starts once the others have let go.
void PortSet::share_line(const std::string& identity) {
    const auto [first, last] = by_line_.equal_range(identity);
    const auto rivals = std::ranges::subrange{first, last} | std::views::values;
    const Port* owner = nullptr;
    for (const Port* port : rivals) {
        if (!port->bus.has_stopped() && (owner == nullptr || port->role < owner->role)) {
            owner = port;
        }
    }
    const bool is_free = std::ranges::all_of(
        rivals, [&](const Port* port) { return port == owner || port->bus.has_let_go(); });
    for (const Port* port : rivals) {
        const bool must_wait = port != owner || !is_free;
        if (port->bus.is_suspended() != must_wait) {
            change(port->id).set_suspended(must_wait);
        }
    }
}

void PortSet::stop(TimePoint deadline) {
    for (const PortId id : std::views::keys(ports_)) {
        change(id).stop(deadline);
    }
}

void PortSet::submit(DisplayHandle to, const Order& order, TimePoint now) {
    assert(find(to) != nullptr);
    change(to.port).submit(to.display, order, now);
}

Bus& PortSet::change(PortId id) {
    if (due_.empty() || due_.back() != id) {
        due_.push_back(id);
    }
    return ports_.at(id).bus;
}

void PortSet::turned(const Port& port) {
    if (port.bus.has_let_go()) {
        share_line(port.identity);
    }
    if (port.role == Port::Role::closing && port.bus.has_stopped()) {
        due_.push_back(port.id);
    }
}

std::vector<PortId> PortSet::take_due() {
    std::vector<PortId> due = std::exchange(due_, {});
    for (const PortId id : due) {
        const Port* port = find(id);
        if (port != nullptr && port->role == Port::Role::closing && port->bus.has_stopped()) {
            const auto [first, last] = by_line_.equal_range(port->identity);
            by_line_.erase(
                std::find_if(first, last, [&](const auto& entry) { return entry.second == port; }));
            ports_.erase(id);
        }
    }
    return due;
}

Port* PortSet::find(PortId id) {
    const auto found = ports_.find(id);
    return found != ports_.end() ? &found->second : nullptr;
}

const Display* PortSet::find(DisplayHandle handle) const {
    const auto port = ports_.find(handle.port);
    if (port == ports_.end()) {
        return nullptr;
    }
    const auto& displays = port->second.bus.displays();
    const auto found = std::ranges::find(displays, handle.display, &Display::id);
    return found != displays.end() && !found->is_leaving() ? &*found : nullptr;
}

}  // namespace d2m

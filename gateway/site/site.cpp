#include "gateway/site/site.hpp"

#include <algorithm>

namespace d2m {
namespace {

/// The displays that a reload leaves with all that they know.
struct Survivors {
    std::set<std::string> working;
    std::set<std::string> unchanged;  ///< In their name and area too.

    void add(const BusSettings& before, const BusSettings& after) {
        for (const DisplaySettings& old : before.displays) {
            const DisplaySettings* next = find_alike(after.displays, old);
            if (next != nullptr) {
                working.insert(old.key);
            }
            if (next != nullptr && next->name == old.name && next->area == old.area) {
                unchanged.insert(old.key);
            }
        }
    }
};

}  // namespace

Site::Site(Config config, Identity identity, const WallClock& clock)
    : mqtt_(config.mqtt),
      base_topic_(config.base_topic()),
      schedules_(clock),
      bridge_(config, start(config, clock.at), schedules_, std::move(identity), clock.at) {}

std::vector<const Bus*> Site::start(Config& config, TimePoint now) {
    for (PortConfig& port : std::exchange(config.ports, {})) {
        ports_.push_back(std::make_unique<Port>(std::move(port)));
    }
    std::vector<const Bus*> buses = number_ports();
    schedules_.configure(config, buses, now);
    return buses;
}

std::vector<const Bus*> Site::number_ports() {
    std::vector<const Bus*> buses;
    for (const auto& port : ports_) {
        port->index = buses.size();
        buses.push_back(&port->bus);
    }
    return buses;
}

void Site::report(const Port& port, std::span<const DisplayEvent> events, TimePoint now) {
    bridge_.report(port.index, events, now);
    schedules_.report(port.index, events, now);
    stop_bridge_after_ports();
}

std::vector<Site::Port*> Site::received(const Message& message, TimePoint now) {
    const Bridge::Requests requests = bridge_.received(message, now);
    if (requests.pause) {
        schedules_.set_paused(requests.pause->first, requests.pause->second, now);
        bridge_.schedule_changed(requests.pause->first);
    }
    for (const Dispatch& dispatch : requests.dispatches) {
        schedules_.yield_to(dispatch);
    }
    return hand_out(requests.dispatches, now);
}

std::vector<Site::Port*> Site::advance(TimePoint now) {
    if (is_stopping_) {
        return {};
    }
    const std::vector<Dispatch> dispatches = schedules_.advance(now);
    for (const std::size_t schedule : schedules_.take_changed()) {
        bridge_.schedule_changed(schedule);
    }
    return hand_out(dispatches, now);
}

/// Every order reaches its bus before any of them advances, so that a broadcast can serve them all.
std::vector<Site::Port*> Site::hand_out(const std::vector<Dispatch>& dispatches, TimePoint now) {
    std::vector<Port*> stirred;
    for (const auto& [port, display, order] : dispatches) {
        ports_[port]->bus.submit(display, order, now);
        if (stirred.empty() || stirred.back() != ports_[port].get()) {
            stirred.push_back(ports_[port].get());
        }
    }
    return stirred;
}

Site::Reloaded Site::reload(Config config, TimePoint now) {
    std::map<std::string, std::size_t> next_ports;
    for (const PortConfig& port : config.ports) {
        next_ports.emplace(port.bus.port, next_ports.size());
    }
    Survivors survivors;
    std::vector<std::optional<std::size_t>> successors;
    TimePoint quiet_from = now;
    for (const auto& port : ports_) {
        const auto found = next_ports.find(port->bus.settings().port);
        const BusSettings* next =
            found != next_ports.end() ? &config.ports[found->second].bus : nullptr;
        const bool stays = next != nullptr && port->bus.settings().connects_like(*next);
        successors.push_back(stays ? std::optional{found->second} : std::nullopt);
        if (stays) {
            survivors.add(port->bus.settings(), *next);
        }
        report(*port,
               port->bus
                   .release_all_but(
                       stays ? std::span{next->displays} : std::span<const DisplaySettings>{}, now)
                   .displays,
               now);
        quiet_from = stays ? quiet_from : std::max(quiet_from, port->bus.quiet_from());
    }
    Reloaded reloaded{.has_new_broker = std::exchange(mqtt_, config.mqtt) != config.mqtt};
    reloaded.has_new_broker |=
        std::exchange(base_topic_, config.base_topic()) != config.base_topic();
    if (reloaded.has_new_broker) {
        bridge_.disconnected({Ending::Kind::other, "its settings have changed"}, now);
    }
    Bridge::Legacy legacy = bridge_.before_reload(survivors.unchanged);
    schedules_.before_reload(survivors.working);

    Ports former = std::exchange(ports_, Ports(config.ports.size()));
    for (std::size_t index = 0; index < former.size(); ++index) {
        (successors[index] ? ports_[*successors[index]] : reloaded.closed.emplace_back()) =
            std::move(former[index]);
    }
    for (std::size_t index = 0; index < ports_.size(); ++index) {
        PortConfig& next = config.ports[index];
        if (ports_[index]) {
            ports_[index]->bus.replace_displays(std::move(next.bus.displays));
        } else {
            // It may be a line that has just been closed, under the same name or another.
            next.bus.quiet_since = quiet_from > now ? std::optional{quiet_from} : std::nullopt;
            ports_[index] = std::make_unique<Port>(std::move(next));
        }
    }
    std::vector<const Bus*> buses = number_ports();
    schedules_.configure(config, buses, now);
    bridge_.reload(config, std::move(buses), std::move(legacy));
    return reloaded;
}

void Site::stop(TimePoint deadline) {
    is_stopping_ = true;
    for (const auto& port : ports_) {
        port->bus.stop(deadline);
    }
    stop_bridge_after_ports();
}

void Site::stop_bridge_after_ports() {
    while (is_stopping_ && stopped_ports_ < ports_.size() &&
           ports_[stopped_ports_]->bus.has_stopped()) {
        ++stopped_ports_;
    }
    if (is_stopping_ && stopped_ports_ == ports_.size() &&
        !std::exchange(has_stopped_bridge_, true)) {
        bridge_.stop();
    }
}

}  // namespace d2m

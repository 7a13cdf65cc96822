#include "gateway/site/site.hpp"

#include <algorithm>
#include <cassert>

namespace d2m {

Site::Site(Config config, Identity identity, const WallClock& clock)
    : schedules_(clock), bridge_(ports_, schedules_, std::move(identity), clock.at) {
    apply(diff(nullptr, std::move(config)), clock.at);
}

void Site::apply(const ChangeSet& changes, TimePoint now) {
    assert(!is_stopping_ && (config_ == nullptr || config_ == changes.before));
    config_ = changes.after;
    for (const PlacedDisplay& removed : changes.displays.removed) {
        const auto [port, display] = displays_.at(removed.settings->key).handle;
        ports_.change(port).remove(display, now);
        displays_.erase(removed.settings->key);
    }
    for (const PortConfig* removed : changes.ports.removed) {
        ports_.close(port_ids_.at(removed->bus.port));
        port_ids_.erase(removed->bus.port);
    }
    for (const PortConfig* added : changes.ports.added) {
        port_ids_[added->bus.port] = ports_.open(*added, Port::Role::configured);
    }
    for (const auto& [config, settings] : changes.displays.present()) {
        const PortId port = port_ids_.at(config->bus.port);
        const Display& display = ports_.change(port).put(*settings, now);
        displays_[settings->key] = {{port, display.id()}, &display};
    }
    schedules_.apply(changes, displays_, now);
    bridge_.apply(changes, displays_, now);
}

void Site::report(const Port& port, std::span<const DisplayEvent> events, TimePoint now) {
    // The display on a borrowed port is only a scan's guess.
    if (port.bus.settings().polls) {
        for (const DisplayEvent& event : events) {
            const Display& display = port.bus.display(event.display);
            bridge_.report(display, event, now);
            schedules_.report(display, event, now);
        }
    }
    tasks_.report(port, events);
    ports_.turned(port);
    stop_bridge_after_ports();
}

/// Every order reaches its bus before any of them advances, so that a broadcast can serve them all.
void Site::received(const Message& message, TimePoint now) {
    const Bridge::Requests requests = bridge_.received(message, now);
    if (requests.pause) {
        schedules_.set_paused(requests.pause->first, requests.pause->second, now);
        bridge_.schedule_changed(requests.pause->first);
    }
    for (const auto& [member, order] : requests.orders) {
        if (const auto* command = std::get_if<Command>(&order)) {
            schedules_.yield_to(*member->display, *command);
        }
        ports_.submit(member->handle, order, now);
    }
}

void Site::advance(TimePoint now) {
    tasks_.advance(now);
    if (is_stopping_) {
        return;
    }
    for (const auto& [display, order] : schedules_.advance(bridge_.is_behind(), now)) {
        ports_.submit(display, order, now);
    }
    for (const std::string& key : schedules_.take_changed()) {
        bridge_.schedule_changed(key);
    }
}

TimePoint Site::wake_at() const {
    return std::min(tasks_.wake_at(), is_stopping_ ? never : schedules_.wake_at());
}

void Site::stop(TimePoint deadline) {
    is_stopping_ = true;
    tasks_.cancel_all();
    ports_.stop(deadline);
    stop_bridge_after_ports();
}

void Site::stop_bridge_after_ports() {
    if (!is_stopping_ || has_stopped_bridge_) {
        return;
    }
    const auto running =
        std::find_if(ports_.all().lower_bound(first_running_), ports_.all().end(),
                     [](const auto& entry) { return !entry.second.bus.has_stopped(); });
    if (running != ports_.all().end()) {
        first_running_ = running->first;
        return;
    }
    has_stopped_bridge_ = true;
    bridge_.stop();
}

}  // namespace d2m

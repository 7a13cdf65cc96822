#include "tests/support/virtual_site.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>

#include <fmt/format.h>

namespace d2m::test {
namespace {

void trace_at(TimePoint now, log::Level level, std::string_view text) {
    log::write(level, fmt::format("at {:.3f} s: {}", ratio(now - TimePoint{}, 1s), text));
}

}  // namespace

VirtualSite::VirtualSite(Config site_config, const std::string& time)
    : config(std::move(site_config)),
      clock{config.zone.parse(time).value(), now},
      site(std::in_place, config, Identity{"1.2.3", "run"}, clock),
      ports(site->ports(), std::bind_front(&VirtualSite::report, this)),
      broker(site->bridge()) {
    log::set_level(std::getenv("TRACE") != nullptr ? log::Level::trace : log::Level::off);
    wire_ports();
    broker.on_delivered = [this](const Message& message) {
        if (log::enabled(log::Level::trace) && message.topic.ends_with("/set")) {
            trace_at(now, log::Level::trace, fmt::format("{} {}", message.topic, message.payload));
        }
        if (on_delivered) {
            on_delivered(message);
        }
        site->received(message, now);
        ports.turn(now);
    };
}

void VirtualSite::wire_ports() {
    for (const PortConfig& port : config.ports) {
        ports.wire(port.bus);
    }
}

void VirtualSite::report(const Port& port, const Events& events) {
    for (const auto& [level, text] : events.notices) {
        trace_at(now, level, text);
    }
    site->report(port, events.displays, now);
    if (on_events) {
        on_events(port, events);
    }
}

void VirtualSite::reload(Config next) {
    on_upheaval();
    trace_at(now, log::Level::info, "the configuration is reloaded");
    config = next;
    wire_ports();
    const ChangeSet changes = diff(site->config(), std::move(next));
    site->apply(changes, now);
    ports.turn(now);
    if (changes.has_new_broker()) {
        broker.fail_until(now, false, now);
    }
}

void VirtualSite::run_for(Duration duration) {
    const TimePoint end = now + duration;
    while (true) {
        ports.turn(now);
        if (site->wake_at() <= now) {
            site->advance(now);
            ports.turn(now);
        }
        turn_disk();
        broker.turn(now);
        turn_disk();
        if (now == end) {
            return;
        }
        now = std::clamp(
            std::min({site->wake_at(), broker.next_event(), ports.next_event(), disk.next_event()}),
            now, end);
    }
}

void VirtualSite::turn_disk() {
    if (const auto reply = disk.take_reply(now)) {
        site->disk_replied(*reply, now);
        broker.turn(now);
    }
    if (auto request = site->next_disk_request(now)) {
        disk.send(std::move(*request), now);
    }
}

void VirtualSite::cut_power(Duration outage, Duration clock_lag, bool keeps_batch) {
    on_upheaval();
    trace_at(now, log::Level::info, "the gateway ends");
    disk.cut_power(keeps_batch);
    broker.fail_until(now + outage, false, now);
    ports.abandon();
    now += outage;
    for (VirtualPort& line : ports) {
        line.turn(now);
    }
    clock.wall -= clock_lag;
    clock = {clock.wall + (now - clock.at), now};
    on_restart();
    site.emplace(config, Identity{"1.2.3", fmt::format("run {}", ++runs_)}, clock, disk.state);
}

void VirtualSite::restart(Duration outage) {
    site->stop(now + 1200ms, now);
    run_for(1700ms);
    disk.cut_power(true);
    if (!config.state_dir.empty()) {
        disk.send(site->last_batch(now), now);
    }
    cut_power(outage, 0s, true);
}

void VirtualSite::run_until(const std::string& time) {
    run_for(std::max<Duration>(clock.moment_of(config.zone.parse(time).value()) - now, 0s));
}

void VirtualSite::step_clock_to(const std::string& time) {
    on_upheaval();
    trace_at(now, log::Level::info, "the clock is set to " + time);
    clock = {config.zone.parse(time).value(), now};
    site->set_clock(clock);
}

SimulatedDisplay& VirtualSite::display(std::string_view key) {
    for (const PortConfig& port : config.ports) {
        const auto& displays = port.bus.displays;
        if (const auto found = std::ranges::find(displays, key, &DisplaySettings::key);
            found != displays.end()) {
            return *std::ranges::find(ports.named(port.bus.port).line.displays(), found->address,
                                      &SimulatedDisplay::address);
        }
    }
    throw std::invalid_argument{fmt::format("there is no display {}", key)};
}

void VirtualSite::publish(std::string_view topic, std::string payload) {
    broker.publish({fmt::format("{}/{}", config.base_topic(), topic), std::move(payload)}, now);
}

std::string VirtualSite::retained(std::string_view topic) const {
    const auto found = broker.retained.find(fmt::format("{}/{}", config.base_topic(), topic));
    return found != broker.retained.end() ? found->second : "";
}

}  // namespace d2m::test

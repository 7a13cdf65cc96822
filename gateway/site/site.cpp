#include "gateway/site/site.hpp"

#include <algorithm>
#include <cassert>

namespace d2m {

namespace {

/// A smaller difference is noise between the readings of two clocks.
constexpr Duration smallest_step = 2s;

/// Room for what a start or a schedule's change brings, several times over on a small site.
std::size_t events_in_memory(std::size_t displays) {
    return 1000 + (6 * displays);
}

}  // namespace

Site::Site(Config config, const Identity& identity, const WallClock& clock,
           const StoredState& stored)
    : schedules_(clock),
      journal_(stored, !config.state_dir.empty(),
               static_cast<std::uint32_t>(std::hash<std::string>{}(identity.instance))),
      log_(journal_, schedules_, stored, clock.at),
      bridge_(ports_, schedules_, screens_, journal_, identity, clock.at),
      storage_({&journal_, &log_, &schedules_, &screens_.meters(), &bridge_},
               !config.state_dir.empty()) {
    const ChangeSet changes = diff(nullptr, std::move(config));
    apply_to_ports(changes, clock.at);
    schedules_.apply(changes, clock.at);
    schedules_.restore(stored, clock.at);
    screens_.meters().restore(stored, clock);
    screens_.apply(changes, displays_, clock.at);
    bridge_.apply(changes, displays_, clock.at);
    log_.started(identity.version, clock.at);
    pass_on_news(clock.at);
}

void Site::apply(const ChangeSet& changes, TimePoint now, std::string_view by) {
    assert(!is_stopping_ && config_ == changes.before);
    apply_to_ports(changes, now);
    schedules_.apply(changes, now);
    screens_.apply(changes, displays_, now);
    bridge_.apply(changes, displays_, now);
    if (log_.reconfigured(changes, by, now)) {
        storage_.save_now();
    }
    pass_on_news(now);
}

void Site::apply_to_ports(const ChangeSet& changes, TimePoint now) {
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
        displays_[settings->key] = {{port, display.id()}, &display, &ports_.find(port)->bus};
    }
    for (const auto& [config, settings] : changes.rescheduled) {
        ports_.change(port_ids_.at(config->bus.port)).put(*settings, now);
    }
    for (const auto& [name, id] : port_ids_) {
        if (ports_.find(id)->bus.is_barred()) {
            ports_.change(id).allow_login();
        }
    }
    journal_.make_room(events_in_memory(displays_.size()));
}

void Site::set_clock(const WallClock& clock) {
    const WallClock& before = schedules_.clock();
    const bool was_stepped =
        std::chrono::abs((clock.wall - before.wall) - (clock.at - before.at)) >= smallest_step;
    const WallTime time_before = log_.time_at(clock.at);
    schedules_.set_clock(clock, was_stepped);
    if (was_stepped) {
        log_.clock_was_stepped(time_before, clock.at);
        schedules_.advance(clock.at);
        screens_.check_again(clock.at);
        pass_on_news(clock.at);
    }
}

void Site::report(const Port& port, std::span<const DisplayEvent> events, TimePoint now) {
    // The display on a borrowed port is only a scan's guess.
    if (port.bus.settings().polls && !events.empty()) {
        for (const DisplayEvent& event : events) {
            const Display& display = port.bus.display(event.display);
            bridge_.report(display, event, now);
            if (const auto* change = std::get_if<Changed>(&event.what);
                change != nullptr && !display.is_leaving()) {
                log_.changed(display.settings(), *change, now);
            }
        }
        for (const Display& display : port.bus.displays()) {
            if (!display.is_leaving()) {
                screens_.report(display, events, now);
            }
        }
        pass_on_news(now);
    }
    tasks_.report(port, events);
    ports_.turned(port);
    stop_bridge_after_ports(now);
}

/// Every order reaches its bus before any of them advances, so that a broadcast can serve them all.
void Site::received(const Message& message, TimePoint now) {
    Bridge::Requests requests = bridge_.received(message, now);
    for (const auto& [member, order] : requests.orders) {
        ports_.submit(member->handle, order, now);
    }
    if (requests.for_schedule) {
        take_for_schedule(requests.for_schedule->first, std::move(requests.for_schedule->second),
                          now);
    }
    if (requests.events_after) {
        storage_.replay(*requests.events_after);
    }
}

void Site::take_for_schedule(const std::string& schedule,
                             std::expected<ScheduleCommand, Verdict> command, TimePoint now) {
    if (storage_.is_overloaded()) {
        Verdict verdict = command ? command->verdict : command.error();
        verdict.status = Status::overloaded;
        verdict.error = "too many holds and pauses are waiting for the disk; send them more slowly";
        bridge_.publish_schedule_result(schedule, verdict);
        return;
    }
    Verdict verdict = command ? carry_out(schedule, std::move(*command), now) : command.error();
    pass_on_news(now);
    storage_.publish_when_saved(schedule, std::move(verdict));
}

Verdict Site::carry_out(const std::string& schedule, ScheduleCommand command, TimePoint now) {
    Verdict& verdict = command.verdict;
    if (const auto* pause = std::get_if<Pause>(&command.what)) {
        if (schedules_.set_paused(schedule, pause->is_paused, verdict.id.by())) {
            log_.pause_changed(schedule, verdict.id.by(), now);
            storage_.save_now();
        }
    } else if (auto* request = std::get_if<HoldRequest>(&command.what)) {
        if (const auto held = hold(schedule, std::move(*request), now); !held) {
            verdict.status = Status::invalid;
            verdict.error = held.error();
        } else if (schedules_.find(schedule)->is_paused) {
            verdict.warning =
                "the schedule is paused, so the hold does nothing until it runs again";
        }
    } else if (schedules_.end_hold(schedule, now)) {
        log_.hold_changed(schedule, verdict.id.by(), now);
        storage_.save_now();
    }
    bridge_.schedule_changed(schedule, false);
    return verdict;
}

std::expected<void, std::string> Site::hold(const std::string& schedule, HoldRequest request,
                                            TimePoint now) {
    if (request.length) {
        request.until =
            log_.time_at(now + 1s - 1ns) + std::chrono::ceil<std::chrono::seconds>(*request.length);
    }
    const auto is_news = schedules_.hold(schedule, request, now);
    if (!is_news) {
        return std::unexpected(is_news.error());
    }
    if (*is_news) {
        log_.hold_changed(schedule, request.by, now);
        storage_.save_now();
    }
    return {};
}

void Site::pass_on_news(TimePoint now) {
    const Schedules::News news = schedules_.take_news();
    for (const std::string& key : news.ended_holds) {
        log_.hold_changed(key, "", now);
        storage_.save_now();
    }
    for (const std::string& key : news.new_plans) {
        screens_.follow(schedules_.find(key)->config, now);
    }
    for (const auto& [key, has_new_week] : news.new_statuses) {
        bridge_.schedule_changed(key, has_new_week);
    }
    for (const auto& [key, report, is_event, is_on] : screens_.take_updates()) {
        bridge_.screen_changed(key);
        if (is_event) {
            log_.screen_changed(key, report, is_on, now);
        }
    }
}

void Site::disk_replied(const DiskReply& reply, TimePoint now) {
    storage_.take_reply(reply, now);
    stop_bridge_after_ports(now);
}

void Site::advance(TimePoint now) {
    tasks_.advance(now);
    storage_.advance(now);
    if (is_stopping_) {
        return;
    }
    log_.advance(now);
    for (const std::string& key : screens_.meters().advance(now)) {
        bridge_.energy_changed(key);
    }
    schedules_.advance(now);
    pass_on_news(now);
    for (const auto& [display, order] : screens_.advance(bridge_.is_behind(), now)) {
        // A withdrawal can outlast its display.
        if (ports_.find(display) != nullptr) {
            ports_.submit(display, order, now);
        }
    }
    pass_on_news(now);
}

TimePoint Site::wake_at() const {
    const TimePoint always = std::min(tasks_.wake_at(), storage_.wake_at());
    return is_stopping_ ? always
                        : std::min({always, log_.wake_at(), schedules_.wake_at(),
                                    screens_.wake_at(), screens_.meters().wake_at()});
}

void Site::stop(TimePoint deadline, TimePoint now) {
    is_stopping_ = true;
    tasks_.cancel_all();
    ports_.stop(deadline);
    stop_bridge_after_ports(now);
}

void Site::stop_bridge_after_ports(TimePoint now) {
    if (!is_stopping_ || has_stopped_bridge_ || storage_.holds_results()) {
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
    log_.stopped(now);
    bridge_.stop();
}

}  // namespace d2m

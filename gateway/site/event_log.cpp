#include "gateway/site/event_log.hpp"

#include "gateway/bridge/payloads.hpp"
#include "support/text.hpp"

// Written as text, since a schedule's change makes tens of thousands on a large site. Keys and the
// names of attributes need no escaping.
namespace d2m {
namespace {

std::string_view cause_of(const Changed& change) {
    if (!change.command) {
        return "display";
    }
    return change.command->is_scheduled() ? "schedule" : "command";
}

/// The names of what a reload has done, as a JSON list that stays short.
std::string list_of(std::vector<std::string> names) {
    constexpr std::size_t most_names = 20;
    return "[" + join(names_of(with_rest_counted(std::move(names), most_names), json_string), ",") +
           "]";
}

}  // namespace

EventLog::EventLog(Journal& journal, const Schedules& schedules, const StoredState& stored,
                   TimePoint now)
    : journal_(&journal),
      schedules_(&schedules),
      last_alive_(stored.journal.empty() ? std::nullopt : std::optional{stored.last_alive}),
      started_(now),
      doubts_clock_until_(last_alive_ ? now + 1h : long_ago) {}

WallTime EventLog::time_at(TimePoint now) const {
    const WallTime time = schedules_->clock().time_at(now);
    if (now >= doubts_clock_until_) {
        return time;
    }
    return std::max(time, *last_alive_ + std::chrono::floor<std::chrono::seconds>(now - started_));
}

void EventLog::add(std::string_view members, TimePoint now) {
    journal_->add(
        fmt::format(R"("time":"{}",{})", schedules_->zone().format(time_at(now)), members));
}

bool EventLog::add_within_limit(const FloodLimit::Subject& subject, const std::string& members,
                                TimePoint now) {
    const bool is_admitted = flood_limit_.admit(subject, members, now);
    if (is_admitted) {
        add(members, now);
    }
    return is_admitted;
}

void EventLog::add_delayed(TimePoint due_by, TimePoint now) {
    for (const auto& [subject, event, dropped, since] : flood_limit_.take_due(due_by)) {
        if (dropped > 0) {
            add(fmt::format(
                    R"("type":"dropped","display":{},"attribute":{},"count":{},"since":"{}")",
                    text_or_null(subject.display), text_or_null(subject.attribute), dropped,
                    schedules_->zone().format(time_at(since))),
                now);
        }
        add(event, now);
    }
}

void EventLog::clock_was_stepped(WallTime from, TimePoint now) {
    doubts_clock_until_ = long_ago;
    add(fmt::format(R"("type":"clock","from":"{}")", schedules_->zone().format(from)), now);
}

void EventLog::started(std::string_view version, TimePoint now) {
    add(fmt::format(R"("type":"started","version":{},"last_alive":{})", text_or_null(version),
                    text_or_null(last_alive_ ? schedules_->zone().format(*last_alive_) : "")),
        now);
}

void EventLog::stopped(TimePoint now) {
    add_delayed(never, now);
    add(R"("type":"stopped")", now);
}

void EventLog::changed(const DisplaySettings& display, const Changed& change, TimePoint now) {
    const std::string& attribute = display.model->attributes[change.attribute].name();
    const std::string_view by = change.command ? change.command->by() : "";
    const bool is_recorded = add_within_limit(
        {display.key, attribute},
        fmt::format(
            R"("type":"changed","display":"{}","attribute":"{}","from":{},"to":{},"cause":"{}","by":{})",
            display.key, attribute, value_or_null(change.from), value_or_null(change.to),
            cause_of(change), text_or_null(by)),
        now);
    if (is_recorded && (attribute == well_known::power || attribute == well_known::source)) {
        log::info("{}: {} changed from {} to {} (cause: {}{}{})", display.key, attribute,
                  to_text(change.from.value_or("unknown")), to_text(change.to.value_or("unknown")),
                  cause_of(change), by.empty() ? "" : ", by ", by);
    }
}

void EventLog::screen_changed(const std::string& display, const ScreenReport& report,
                              std::optional<bool> is_on, TimePoint now) {
    const std::string_view power = is_on == true ? value_on : value_off;
    add_within_limit(
        {display, ""},
        fmt::format(
            R"("type":"screen-status","display":"{}","status":"{}","problem":{},"expected":{},"reason":{},"power":{})",
            display, to_text(report.status), is_problem(report.status), report.expected,
            text_or_null(report.reason), text_or_null(is_on ? power : "")),
        now);
}

void EventLog::hold_changed(const std::string& schedule, std::string_view by, TimePoint now) {
    const auto& hold = schedules_->find(schedule)->hold;
    add(fmt::format(R"("type":"hold","schedule":"{}","preset":{},"until":{},"by":{})", schedule,
                    text_or_null(hold ? hold->terms().preset : ""),
                    text_or_null(hold ? schedules_->zone().format(hold->terms().until) : ""),
                    text_or_null(by)),
        now);
}

void EventLog::pause_changed(const std::string& schedule, std::string_view by, TimePoint now) {
    add(fmt::format(R"("type":"paused","schedule":"{}","paused":{},"by":{})", schedule,
                    schedules_->find(schedule)->is_paused, text_or_null(by)),
        now);
}

bool EventLog::reconfigured(const ChangeSet& changes, std::string_view by, TimePoint now) {
    const auto [removed, added, changed] = edits_in(changes);
    if (removed.empty() && added.empty() && changed.empty()) {
        return false;
    }
    add(fmt::format(R"("type":"configuration","added":{},"changed":{},"removed":{},"by":{})",
                    list_of(added), list_of(changed), list_of(removed), text_or_null(by)),
        now);
    return true;
}

void EventLog::lost(std::size_t count, TimePoint now) {
    add(fmt::format(R"("type":"dropped","display":null,"attribute":null,"count":{},"since":null)",
                    count),
        now);
}

}  // namespace d2m

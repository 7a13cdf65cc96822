#include "gateway/schedule/facts.hpp"

namespace d2m {
namespace {

Facts::Contact contact_with(const Display& display) {
    using enum Facts::Contact;
    if (display.online()) {
        return online;
    }
    if (display.responding()) {
        return not_known_yet;
    }
    if (display.readings().has_any()) {
        return fell_silent;
    }
    return display.offline_reason().empty() ? not_known_yet : never_heard;
}

Match compare(const Readings& readings, const Assignment& wanted) {
    const auto& value = readings.value(wanted.attribute);
    if (value) {
        return readings.is_near(wanted.attribute, value, wanted.value) ? Match::same : Match::other;
    }
    return readings.status(wanted.attribute) == Readings::Status::unrecognised ? Match::other
                                                                               : Match::unknown;
}

/// Whether a write to what the screen shows is waiting, or has yet to be borne out by a report.
bool is_being_changed(const Display& display, const ScreenAttributes& screen) {
    return std::ranges::any_of(
               display.queue().writes(),
               [&](const QueuedWrite& write) { return screen.has(write.attribute); }) ||
           std::ranges::any_of(
               std::array{screen.power, screen.source, screen.backlight, screen.screen_mute},
               [&](std::optional<AttributeId> id) { return id && display.readings().lags(*id); });
}

/// A display that is on may not know its input until it is told one, as with CEC.
bool awaits_source(const Readings& readings, const ScreenAttributes& screen, const Plan& plan) {
    const Goal* goal = goal_for(plan, screen.source);
    return goal != nullptr && !goal->is_overridden && !readings.value(*screen.source) &&
           readings.status(*screen.source) == Readings::Status::read;
}

}  // namespace

Facts facts_of(const Display& display, const ScreenAttributes& screen, const Plan& plan) {
    const Readings& readings = display.readings();
    const auto reports = [&](std::optional<AttributeId> id, const char* value) {
        return id && readings.value(*id) == Value{value};
    };
    Facts facts{.contact = contact_with(display),
                .is_backlight_off = reports(screen.backlight, value_off),
                .is_screen_muted = reports(screen.screen_mute, value_on),
                .lacks_signal = reports(screen.signal, value_off)};
    if (screen.power && readings.value(*screen.power)) {
        facts.is_on = reports(screen.power, value_on);
    }
    if (display.online()) {
        // Power that has been acknowledged but not reported counts as being changed.
        facts.is_certain = !reports(screen.power_mode, "warming") && display.has_read_screen() &&
                           !is_being_changed(display, screen) &&
                           (facts.is_on != true || !awaits_source(readings, screen, plan));
    } else {
        facts.is_certain = !display.power().is_starting();
        // Some displays leave the line without confirming that they have been switched off.
        if (display.power().is_off()) {
            facts.is_on = false;
        }
    }
    for (const Goal& goal : plan) {
        facts.matches.push_back(compare(readings, goal.wanted));
    }
    return facts;
}

}  // namespace d2m

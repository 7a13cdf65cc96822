#include "gateway/dashboard/fleet/condition.hpp"

#include <bit>

namespace d2m::dashboard {
namespace {

Condition condition_in(const ScreenReport& screen) {
    using enum Condition;
    for (const Condition each :
         {showing, resting, changing, dark, wrong_source, no_signal, left_on}) {
        if (screen.status == to_text(each)) {
            return each;
        }
    }
    if (screen.status == to_text(offline)) {
        return changing;  // The display is online, so its next status is on its way.
    }
    return screen.is_problem ? problem : showing;
}

/// For a display that is online, on a gateway that has no screen statuses.
Condition condition_in(const Values& values) {
    if (values.power == false) {
        return Condition::resting;
    }
    return values.signal == false ? Condition::no_signal : Condition::showing;
}

Condition condition_of_absent(const Freshness& freshness, const SeenDisplay& display) {
    if (freshness.cause == Freshness::Cause::waiting) {
        return Condition::unknown;
    }
    if (freshness.cause != Freshness::Cause::offline) {
        return Condition::unreachable;
    }
    if (display.screen.status == "resting") {
        return Condition::resting;
    }
    return display.screen.status == "changing" ? Condition::changing : Condition::offline;
}

}  // namespace

Conditions::Conditions(const Placed& placed, double hot_celsius) {
    const SeenDisplay& display = *placed.display;
    if (const Freshness freshness = freshness_of_display(placed); !freshness.is_live()) {
        add(condition_of_absent(freshness, display));
        return;
    }
    const bool has_status = freshness_of_screen(placed).is_live();
    add(has_status ? condition_in(display.screen) : condition_in(display.values));
    if (display.values.has_fault) {
        add(Condition::fault);
    }
    if (display.values.temperature >= hot_celsius && freshness_of_readings(placed).is_live()) {
        add(Condition::hot);
    }
}

Condition Conditions::first() const {
    return static_cast<Condition>(std::countr_zero(all_.to_ulong()));
}

Document remedy_for(const Placed& placed, const Conditions& conditions) {
    const SeenDisplay& display = *placed.display;
    Document values;
    const auto set = [&](const char* attribute, const std::string& value) {
        if (display.info->abilities->writable.contains(attribute) && !value.empty()) {
            values[attribute] = value;
        }
    };
    if (conditions.has(Condition::left_on) || conditions.has(Condition::hot)) {
        set("power", "OFF");
    } else if (conditions.has(Condition::wrong_source)) {
        set("source", display.screen.expected_source);
    } else if (conditions.has(Condition::dark) && display.values.power != false) {
        set("screen_mute", display.values.is_screen_muted ? "OFF" : "");
        set("backlight", display.values.is_backlight_off ? "ON" : "");
    } else if (conditions.has(Condition::dark) ||
               (conditions.has(Condition::offline) && display.info->can_wake)) {
        set("power", "ON");
    }
    return values;
}

}  // namespace d2m::dashboard

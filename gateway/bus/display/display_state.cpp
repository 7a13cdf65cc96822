#include "gateway/bus/display/display_state.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr Duration pause_margin = 50ms;

/// A frame sets all of its fields, also those that nobody asked for and that no read would show.
void assume_unreadable_fields(DisplayState& state, const Job& job, const Assignment& written,
                              bool acknowledged) {
    for (const AttributeId id : state.model().write_of(written.attribute).attributes) {
        const Attribute& field = state.model().attributes[id];
        if (field.read || field.is_action()) {
            continue;
        }
        // Registers share a request only if each holds one value.
        const auto sent =
            job.spans_locations ? written.value : decode(field.write_encoding(), job.request.data);
        const bool is_sure = acknowledged || sent == state.readings.value(id);
        state.readings.assume(id, is_sure ? sent : std::nullopt);
    }
}

/// A frame also overwrites any earlier write to its other fields that went unanswered. The display
/// may then pass through both values.
void note_overwritten_fields(DisplayState& state, const Job& job,
                             std::span<const Assignment> values, TimePoint now) {
    Readings& readings = state.readings;
    for (const AttributeId id : state.model().write_of(values.front().attribute).attributes) {
        const bool is_asked_for = std::ranges::count(values, id, &Assignment::attribute) > 0;
        if (is_asked_for || readings.is_settled(id) || readings.is_only_acknowledged(id)) {
            continue;
        }
        if (const auto sent =
                decode(state.model().attributes[id].write_encoding(), job.request.data)) {
            readings.written(id, *sent, false, now + state.timing().settle_time);
        }
    }
}

void follow_write_of_power(DisplayState& state, bool is_on, const Job& job, const Outcome& outcome,
                           TimePoint now) {
    using enum PowerState::Event;
    if (!outcome.succeeded()) {
        if (is_on && state.timing().starts_without_reply && state.power.is_off() &&
            state.presence.is_responding) {
            state.take(woken, now);
        }
    } else if (outcome.acknowledges(job) || state.presence.is_responding ||
               job.request.is_delegated) {
        if (is_on && !state.power.is_known_to_run()) {
            state.pacing.hold_until(now + state.timing().quiet_after_power_on);
        }
        state.take(is_on ? told_on : told_off, now);
    }
}

}  // namespace

Duration DisplayState::time_to_take(AttributeId attribute, const Value& value) const {
    const bool is_power_on = attribute == model().power && is_on(value);
    return std::max({timing().settle_time, model().attributes[attribute].pause,
                     is_power_on ? timing().power_on_time : 0s});
}

void DisplayState::observe_power(TimePoint now) {
    const auto& attribute = model().power;
    if (attribute && readings.value(*attribute) && !readings.is_only_acknowledged(*attribute)) {
        take(is_on(*readings.value(*attribute)) ? PowerState::Event::seen_on
                                                : PowerState::Event::seen_off,
             now);
    }
}

void DisplayState::take_write(const Job& job, std::span<const Assignment> values,
                              const Outcome& outcome, bool is_repeat, TimePoint now) {
    const bool acknowledged = outcome.acknowledges(job);
    for (const Assignment& written : values) {
        const auto& [which, value] = written;
        const Attribute& attribute = model().attributes[which];
        if (attribute.pause > 0s) {
            pacing.pause_until(now + attribute.pause + pause_margin);
        }
        if (attribute.read) {
            readings.written(which, as_stored(attribute.encoding, value), acknowledged,
                             now + time_to_take(which, value));
        }
        assume_unreadable_fields(*this, job, written, acknowledged);
        // A display that ignores power on would otherwise be warming up for as long as it is asked.
        const bool starts_nothing_new = is_repeat && !acknowledged && is_on(value);
        if (which == model().power && !starts_nothing_new) {
            follow_write_of_power(*this, is_on(value), job, outcome, now);
        } else if (acknowledged) {
            take(PowerState::Event::served, now);
        }
    }
    note_overwritten_fields(*this, job, values, now);
    if (outcome.succeeded() && job.request.address == model().addresses.broadcast) {
        pacing.hold_until(now + read_back_delay);
    }
}

}  // namespace d2m

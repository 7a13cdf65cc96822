#include "tests/seeded/display_record.hpp"

#include "support/text.hpp"

namespace d2m::test {

DisplayRecord::DisplayRecord(const Subject& subject) : subject_(&subject) {
    for (AttributeId id = 0; id < model().attributes.size(); ++id) {
        entries_.emplace_back().history.found(subject.actual->value(id));
    }
}

std::vector<AttributeId> DisplayRecord::read_with(AttributeId attribute) const {
    const auto& read = model().attributes[attribute].read;
    return read ? model().reads[*read].attributes : std::vector{attribute};
}

bool DisplayRecord::forgets(AttributeId id) const {
    return subject_->actual->behaviour.forgets.contains(model().attributes[id].name());
}

void DisplayRecord::reported(ReadId read, TimePoint now) {
    for (const AttributeId id : model().reads[read].attributes) {
        entries_[id].last_reported = subject_->actual->value(id);
        // Until a display has caught up, its reports cannot show a write that failed.
        if (now - entries_[id].excused > subject_->actual->behaviour.lag) {
            ++entries_[id].reports_since_excuse;
        }
    }
}

void DisplayRecord::changed(AttributeId attribute) {
    for (const AttributeId id : read_with(attribute)) {
        if (const auto present = subject_->actual->value(id)) {
            entries_[id].history.taken(*present);
        }
    }
}

void DisplayRecord::changed_by_hand(AttributeId attribute, TimePoint now) {
    for (const AttributeId id : read_with(attribute)) {
        entries_[id].history.found(subject_->actual->value(id));
        excuse(id, now);
    }
}

void DisplayRecord::excuse(AttributeId attribute, TimePoint now) {
    entries_[attribute].excused = now;
    entries_[attribute].reports_since_excuse = 0;
}

/// Whether the gateway may put this value into a frame that it sends for the sake of another.
bool DisplayRecord::may_fill_frame(AttributeId id, const Value& value, TimePoint now) const {
    const Entry& entry = entries_[id];
    const bool shares_frame =
        model().write_of(id).attributes.size() > 1 || model().attributes[id].partial;
    // Within `settle_time`, a change by hand cannot be told from a display that lags.
    const bool is_settling = entry.history.was_last_accepted(value) &&
                             now <= entry.last_asked + subject_->settings.timing.settle_time + 1s;
    // The frame before may have undone a change by hand, which a display that lags still reports.
    const bool keeps_what_it_shows = entry.was_carried && entry.last_reported == value;
    // A frame is built on the last report but one at the earliest, since a poll may come between.
    return shares_frame &&
           (forgets(id) || entry.reports_since_excuse < 2 || is_settling || keeps_what_it_shows);
}

void DisplayRecord::check_accepted(AttributeId id, const Value& value, bool is_asked,
                                   TimePoint now) {
    const Attribute& attribute = model().attributes[id];
    Entry& entry = entries_[id];
    const auto destination = entry.history.destination();
    demand(!attribute.read || !destination || destination == value || is_asked ||
               may_fill_frame(id, value, now) ||
               (!attribute.at_most.empty() && value == attribute.fallback),
           "a write changes only what was asked for",
           fact(*subject_, attribute.name(), to_text(value)));
    if (is_asked) {
        entry.last_asked = now;
        entry.was_carried = false;
    } else if (destination != value) {
        entry.was_carried = true;
    }
    entry.history.accepted(value);
    if (forgets(id)) {
        entry.history.found(subject_->actual->value(id));
    }
}

void DisplayRecord::check_ok(AttributeId id, const Value& value, TimePoint now) const {
    const Attribute& attribute = model().attributes[id];
    const Value stored = as_stored(attribute.encoding, value);
    demand(entries_[id].history.was_last_accepted(stored) ||
               subject_->actual->value(id) == stored || now - entries_[id].excused < 2s,
           "ok means that the display has the value, or has agreed to it",
           fact(*subject_, attribute.name(), to_text(value)));
}

void DisplayRecord::check_published(AttributeId id, const std::string& payload) {
    const Attribute& attribute = model().attributes[id];
    ValueHistory& history = entries_[id].history;
    const Value value =
        attribute.meaning.kind == Kind::number ? Value{parse_number(payload).value()} : payload;
    // A display that rounds cannot be told from one that still has a value close to the new one.
    const bool may_be_rounded = attribute.encoding.tolerance > 0 &&
                                history.is_near_last(value, attribute.encoding.tolerance);
    demand(history.publish(value) || may_be_rounded,
           "a value is one that the display gave, and never goes back unless the display did",
           fact(*subject_, attribute.name(), payload));
}

}  // namespace d2m::test

#include "gateway/bus/display/change_tracker.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr std::size_t most_expected = 64;
/// For the read that shows a change to get its turn on a long chain.
constexpr Duration time_to_see = 1min;
constexpr Duration time_to_see_action = 3s;

bool is_measurement(const Attribute& attribute) {
    const Meaning& meaning = attribute.meaning;
    if (attribute.write || meaning.quantity == "problem" || meaning.section == Section::main) {
        return false;
    }
    return meaning.cadence != Cadence::setting || meaning.section == Section::cooling ||
           meaning.section == Section::about;
}

}  // namespace

void ChangeTracker::wrote(const Assignment& written, const CommandId& id, TimePoint now) {
    const Attribute& attribute = state_->model().attributes[written.attribute];
    const TimePoint taken_by = now + state_->time_to_take(written.attribute, written.value);
    if (!attribute.is_action()) {
        expect({written, id, taken_by + time_to_see, true});
        // A frame also sets those of its other fields that cannot be read.
        for (const AttributeId field : state_->model().write_of(written.attribute).attributes) {
            const auto& value = state_->readings.value(field);
            if (field != written.attribute && !state_->model().attributes[field].read && value) {
                expect({Assignment{field, *value}, id, taken_by, true, true});
            }
        }
    } else if (attribute.meaning.order != WriteOrder::store) {
        expect({std::nullopt, id, taken_by + time_to_see_action, false, true});
    }
}

void ChangeTracker::woke(const CommandId& id, TimePoint now) {
    expect({Assignment{*state_->model().power, value_on}, id,
            now + state_->timing().warm_up + time_to_see});
}

void ChangeTracker::expect(Expected expected) {
    if (expected_.size() == most_expected) {
        expected_.erase(expected_.begin());
    }
    expected_.push_back(std::move(expected));
}

void ChangeTracker::follow_events(std::size_t first, TimePoint now) {
    std::erase_if(expected_, [&](const Expected& each) { return now >= each.until; });
    std::vector<DisplayEvent>& events = state_->events->displays;
    for (const std::size_t end = events.size(); first < end; ++first) {
        const auto* event = std::get_if<ValueChanged>(&events[first].what);
        if (auto changed = event != nullptr ? follow(*event) : std::nullopt) {
            events.push_back({state_->id, std::move(*changed)});
        }
    }
    std::erase_if(expected_, [&](const Expected& each) {
        return each.ends_when_settled && state_->readings.is_settled(each.value->attribute);
    });
}

std::optional<Changed> ChangeTracker::follow(const ValueChanged& event) {
    const AttributeId id = event.attribute;
    if (is_measurement(state_->model().attributes[id])) {
        return std::nullopt;
    }
    Changed changed{id, event.before, state_->readings.value(id)};
    bool was_known = changed.from.has_value();
    if (const auto last =
            std::ranges::find_if(last_known_, [&](const auto& each) { return each.first == id; });
        last != last_known_.end()) {
        changed.from = std::move(last->second);
        was_known = true;
        last_known_.erase(last);
    }
    if (!changed.to && state_->readings.status(id) != Readings::Status::unrecognised) {
        if (was_known) {
            last_known_.emplace_back(id, std::move(changed.from));
        }
        return std::nullopt;
    }
    if (!changed.to) {
        last_known_.emplace_back(id, std::nullopt);
    }
    if (changed.from == changed.to) {
        return std::nullopt;
    }
    changed.command = take_cause(id, was_known);
    return was_known || changed.command ? std::optional{std::move(changed)} : std::nullopt;
}

/// The latest write of the present value, or else the latest action. A value that was not known
/// before counts as changed only if it was itself written.
std::optional<CommandId> ChangeTracker::take_cause(AttributeId attribute, bool was_known) {
    const Readings& readings = state_->readings;
    const auto leads_here = [&](const Expected& each) {
        return each.value && each.value->attribute == attribute &&
               (state_->model().attributes[attribute].steps ||
                readings.is_near(attribute, readings.value(attribute), each.value->value));
    };
    auto cause = std::find_if(expected_.rbegin(), expected_.rend(), leads_here);
    if (cause == expected_.rend()) {
        cause = std::find_if(expected_.rbegin(), expected_.rend(),
                             [](const Expected& each) { return !each.value; });
    }
    if (cause == expected_.rend() || (cause->is_side_effect && !was_known)) {
        return std::nullopt;
    }
    CommandId id = cause->id;
    std::erase_if(expected_, [&](const Expected& each) {
        return leads_here(each) && !each.ends_when_settled;
    });
    return id;
}

}  // namespace d2m

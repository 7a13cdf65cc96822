#include "gateway/schedule/preset_applier.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr Duration first_retry = 5s;
constexpr Duration longest_wait_to_wake = 5min;
constexpr Duration longest_wait = 6h;
constexpr int failures_until_complaint = 3;
/// A value is put back at once this many times. After that, each time waits longer.
constexpr int prompt_corrections = 3;
constexpr Duration first_wait_to_correct = 1min;
/// A value that stays for this long after its correction counts as kept.
constexpr Duration time_to_prove_kept = 1h;

Duration back_off(Duration first, int factor, int steps, Duration longest) {
    for (; steps > 0 && first < longest; --steps) {
        first *= factor;
    }
    return std::min(first, longest);
}

bool holds(const Display& display, const Assignment& wanted) {
    return display.readings().is_near(wanted.attribute, display.readings().value(wanted.attribute),
                                      wanted.value);
}

bool is_off(const Display& display) {
    const auto power = display.settings().model->power;
    return power && display.readings().value(*power) == Value{value_off};
}

bool is_power(const Display& display, const Assignment& wanted) {
    return wanted.attribute == display.settings().model->power;
}

bool is_power_on(const Display& display, const Assignment& wanted) {
    return is_power(display, wanted) && is_on(wanted.value);
}

}  // namespace

void PresetApplier::set_goals(const std::vector<Goal>& goals) {
    pursuits_.clear();
    for (const Goal& goal : goals) {
        pursuits_.push_back({goal});
    }
    has_fresh_power_ = false;
}

bool PresetApplier::has_goals(const std::vector<Goal>& goals) const {
    return std::ranges::equal(pursuits_, goals, {}, &Pursuit::goal);
}

void PresetApplier::apply_again() {
    for (Pursuit& pursuit : pursuits_) {
        const auto record = records_.find(pursuit.goal.wanted.attribute);
        const bool is_backing_off =
            record != records_.end() && record->second.corrections > prompt_corrections;
        pursuit = {.goal = pursuit.goal,
                   .is_overridden = pursuit.is_overridden,
                   .not_before = is_backing_off ? pursuit.not_before : long_ago};
    }
    has_fresh_power_ = false;
}

void PresetApplier::yield(AttributeId attribute) {
    if (Pursuit* pursuit = find(attribute)) {
        pursuit->is_overridden = true;
    }
}

std::vector<AttributeId> PresetApplier::overridden() const {
    std::vector<AttributeId> attributes;
    for (const Pursuit& pursuit : pursuits_) {
        if (pursuit.is_overridden) {
            attributes.push_back(pursuit.goal.wanted.attribute);
        }
    }
    return attributes;
}

PresetApplier::Pursuit* PresetApplier::find(AttributeId attribute) {
    const auto found = std::ranges::find(
        pursuits_, attribute, [](const Pursuit& each) { return each.goal.wanted.attribute; });
    return found != pursuits_.end() ? &*found : nullptr;
}

bool PresetApplier::take(const DisplayEvent& event, const Display& display, TimePoint now) {
    if (const auto* result = std::get_if<Result>(&event.what)) {
        return result->id.is(id_) && awaited_results_ > 0 && take_result(*result, display, now);
    }
    if (const auto* changed = std::get_if<ValueChanged>(&event.what)) {
        return take_value(changed->attribute, display, now);
    }
    if (std::holds_alternative<Refreshed>(event.what)) {
        const bool was_reading = is_reading_;
        is_reading_ = false;
        return was_reading;
    }
    if (std::holds_alternative<AvailabilityChanged>(event.what)) {
        is_reading_ = false;
        if (display.online()) {
            apply_again();
            return true;
        }
        // Some displays leave the line when they are switched off.
        if (const auto power = display.settings().model->power) {
            take_value(*power, display, now);
        }
    }
    return true;
}

bool PresetApplier::take_result(const Result& result, const Display& display, TimePoint now) {
    --awaited_results_;
    Pursuit* pursuit = find(result.attribute);
    if (pursuit == nullptr || pursuit->goal.wanted.value != result.value) {
        return awaited_results_ == 0;
    }
    if (result.status == Status::ok) {
        // A display that has woken is read again when it comes online.
        pursuit->is_open = !display.responding();
        if (pursuit->is_open) {
            pursuit->not_before = now + longest_wait_to_wake;
        }
        pursuit->failures = 0;
    } else if (!display.online()) {
        pursuit->not_before =
            now + back_off(first_retry, 2, pursuit->failures++, longest_wait_to_wake);
    } else {
        pursuit->not_before = now + back_off(first_retry, 3, pursuit->failures++, longest_wait);
        if (pursuit->failures == failures_until_complaint) {
            complain(*pursuit, display, "does not take");
        }
    }
    return awaited_results_ == 0;
}

bool PresetApplier::take_value(AttributeId attribute, const Display& display, TimePoint now) {
    const bool is_its_power = attribute == display.settings().model->power;
    Pursuit* pursuit = find(attribute);
    if (pursuit == nullptr || !pursuit->goal.is_enforced || pursuit->is_open ||
        pursuit->is_overridden) {
        return is_its_power;
    }
    const Assignment& wanted = pursuit->goal.wanted;
    const bool has_drifted = display.online()
                                 ? display.readings().value(attribute) && !holds(display, wanted)
                                 : is_power_on(display, wanted);
    if (!has_drifted) {
        return is_its_power;
    }
    Record& record = records_[attribute];
    if (now - record.last_correction >= time_to_prove_kept) {
        record = {};
    }
    const int excess = ++record.corrections - prompt_corrections;
    pursuit->is_open = true;
    pursuit->not_before = record.last_correction =
        now + (excess > 0 ? back_off(first_wait_to_correct, 4, excess - 1, longest_wait) : 0s);
    if (excess > 0) {
        complain(*pursuit, display, "does not keep");
    }
    return true;
}

void PresetApplier::complain(const Pursuit& pursuit, const Display& display,
                             std::string_view what) {
    const auto& [attribute, value] = pursuit.goal.wanted;
    if (!records_[attribute].has_complained) {
        records_[attribute].has_complained = true;
        log::warning(
            "{}: the display {} {}={}, so schedule {} backs off and tries less and less often; "
            "check the display's menu and its own timers",
            display.settings().key, what, display.settings().model->attributes[attribute].name(),
            to_text(value), schedule_);
    }
}

std::vector<Order> PresetApplier::review(const Display& display, TimePoint now) {
    due_ = never;
    if (is_reading_ || awaited_results_ > 0) {
        return {};
    }
    std::vector<Pursuit*> ready;
    for (Pursuit& pursuit : pursuits_) {
        if (pursuit.is_open && !pursuit.is_overridden && pursuit.not_before > now) {
            due_ = std::min(due_, pursuit.not_before);
        } else if (pursuit.is_open && !pursuit.is_overridden) {
            ready.push_back(&pursuit);
        }
    }
    if (!display.online()) {
        return wake(display, now);
    }
    // In standby, the rest waits until somebody switches the display on.
    if (is_off(display)) {
        std::erase_if(ready,
                      [&](const Pursuit* each) { return !is_power(display, each->goal.wanted); });
    }
    std::vector<Order> orders = ready.empty() ? std::vector<Order>{} : read(ready, display);
    return orders.empty() ? write(ready, display, now) : orders;
}

/// Until there is a reason, the gateway may simply not have asked the display yet.
std::vector<Order> PresetApplier::wake(const Display& display, TimePoint now) {
    const auto power = display.settings().model->power;
    const Pursuit* pursuit = power ? find(*power) : nullptr;
    if (pursuit == nullptr || !is_on(pursuit->goal.wanted.value) || !pursuit->is_open ||
        pursuit->is_overridden || pursuit->not_before > now || display.offline_reason().empty()) {
        return {};
    }
    return send({{pursuit->goal.wanted}});
}

std::vector<Order> PresetApplier::read(const std::vector<Pursuit*>& ready, const Display& display) {
    const Model& model = *display.settings().model;
    std::vector<Order> orders;
    if (!has_fresh_power_ && model.power && model.attributes[*model.power].read) {
        orders.emplace_back(Refresh{model.power});
    }
    for (Pursuit* pursuit : ready) {
        const AttributeId attribute = pursuit->goal.wanted.attribute;
        if (!pursuit->is_fresh && model.attributes[attribute].read && attribute != model.power) {
            orders.emplace_back(Refresh{attribute});
        }
        pursuit->is_fresh = true;
    }
    has_fresh_power_ = true;
    is_reading_ = !orders.empty();
    return orders;
}

std::vector<Order> PresetApplier::write(const std::vector<Pursuit*>& ready, const Display& display,
                                        TimePoint now) {
    const auto meaning_of = [&](const Assignment& wanted) -> const Meaning& {
        return display.settings().model->attributes[wanted.attribute].meaning;
    };
    Command command;
    for (const Pursuit* pursuit : ready) {
        if (!holds(display, pursuit->goal.wanted)) {
            command.assignments.push_back(pursuit->goal.wanted);
        }
    }
    // A value that is right now may be changed by a source or a mode, so it gets another look.
    for (Pursuit* pursuit : ready) {
        const Assignment& wanted = pursuit->goal.wanted;
        if (!holds(display, wanted)) {
            continue;
        }
        pursuit->is_open = std::ranges::any_of(command.assignments, [&](const Assignment& written) {
            const Meaning& cause = meaning_of(written);
            const Section affected =
                cause.order == WriteOrder::source ? Section::picture : cause.section;
            return !is_power(display, written) && cause.order <= WriteOrder::mode &&
                   cause.order < meaning_of(wanted).order && affected == meaning_of(wanted).section;
        });
        if (pursuit->is_open) {
            pursuit->not_before = now + display.settings().timing.settle_time + 1s;
        }
    }
    for (Pursuit& pursuit : pursuits_) {
        pursuit.is_fresh = false;
    }
    has_fresh_power_ = false;
    return send(std::move(command));
}

std::vector<Order> PresetApplier::send(Command command) {
    awaited_results_ = command.assignments.size();
    command.id = id_;
    return awaited_results_ > 0 ? std::vector<Order>{std::move(command)} : std::vector<Order>{};
}

}  // namespace d2m

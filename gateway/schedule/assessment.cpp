#include "gateway/schedule/assessment.hpp"

namespace d2m {
namespace {

using Contact = Facts::Contact;

/// For a display that answers. One that does not tell its power is taken to be as planned.
Assessment judge_picture(const Plan& plan, const ScreenAttributes& screen, const Facts& facts) {
    using enum ScreenStatus;
    const bool should_be_on = asks_for(plan, screen.power, value_on);
    const bool should_be_off = asks_for(plan, screen.power, value_off);
    const bool is_off = !facts.is_on.value_or(!should_be_off);
    if (!should_be_on && (is_off || facts.is_backlight_off || facts.is_screen_muted)) {
        return {resting};
    }
    if (should_be_off) {
        return {left_on, screen.power};
    }
    if (is_off) {
        return {dark, screen.power};
    }
    // A plan that blanks the picture one way has no quarrel with the other.
    if (!asks_for(plan, screen.backlight, value_off) &&
        !asks_for(plan, screen.screen_mute, value_on) &&
        (facts.is_backlight_off || facts.is_screen_muted)) {
        return {dark, facts.is_backlight_off ? screen.backlight : screen.screen_mute};
    }
    if (const Goal* source = goal_for(plan, screen.source);
        source != nullptr && facts.matches[index_of(plan, *source)] == Match::other) {
        return {wrong_source, screen.source};
    }
    return facts.lacks_signal ? Assessment{no_signal, screen.signal} : Assessment{showing};
}

Assessment judge(const Plan& plan, const ScreenAttributes& screen, const Facts& facts) {
    if (facts.contact == Contact::online) {
        return judge_picture(plan, screen, facts);
    }
    const bool is_silent_in_standby =
        (facts.contact == Contact::fell_silent && facts.is_on == false &&
         !asks_for(plan, screen.power, value_on)) ||
        (facts.contact == Contact::never_heard && asks_for(plan, screen.power, value_off));
    return {is_silent_in_standby ? ScreenStatus::resting : ScreenStatus::offline};
}

/// In standby, all but the power waits. A silent display is sent nothing but power on.
bool wants_write(const Goal& goal, Match match, const ScreenAttributes& screen,
                 const Facts& facts) {
    const bool is_power = goal.wanted.attribute == screen.power;
    if (goal.is_overridden || facts.contact == Contact::not_known_yet) {
        return false;
    }
    if (facts.contact != Contact::online) {
        return is_power && is_on(goal.wanted.value);
    }
    return match != Match::same && (is_power || facts.is_on != false);
}

}  // namespace

Assessment assess(const Plan& plan, const ScreenAttributes& screen, const Facts& facts,
                  bool is_excused) {
    Assessment assessment = judge(plan, screen, facts);
    // Waiting will not put right what a person has asked for.
    const Goal* violated = goal_for(plan, assessment.culprit);
    const bool is_deliberate = violated != nullptr && violated->is_overridden;
    if (is_excused && !is_deliberate && (is_problem(assessment.status) || !facts.is_certain)) {
        assessment = {ScreenStatus::changing};
    }
    for (std::size_t index = 0; index < plan.size(); ++index) {
        assessment.wants_write.push_back(
            wants_write(plan[index], facts.matches[index], screen, facts));
    }
    return assessment;
}

}  // namespace d2m

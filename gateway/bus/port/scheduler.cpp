#include "gateway/bus/port/scheduler.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

using enum Tier;

constexpr std::uint64_t polls_get_one_slot_in = 10;
constexpr std::uint64_t lesser_polls_get_one_in = 5;

template <typename Element>
const Element& at(const std::array<Element, tier_count>& by_tier, Tier tier) {
    return by_tier.at(std::to_underlying(tier));
}

}  // namespace

std::uint64_t Scheduler::last_turn(const Display& display, std::size_t tier) const {
    const auto found = last_turns_.find(display.id());
    return found != last_turns_.end() ? found->second.at(tier) : 0;
}

Scheduler::Candidates Scheduler::gather(std::list<Display>& displays, TimePoint now,
                                        TimePoint& next_ready) const {
    Candidates candidates;
    for (std::size_t tier = 0; tier < tier_count; ++tier) {
        std::optional<Candidate>& best = candidates.at(tier);
        for (Display& display : displays) {
            const Offer offer = display.offer(static_cast<Tier>(tier), now);
            if (offer.ready > now) {
                next_ready = std::min(next_ready, offer.ready);
            } else if (!best || offer.urgency > best->offer.urgency ||
                       (offer.urgency == best->offer.urgency &&
                        last_turn(display, tier) < last_turn(*best->display, tier))) {
                best = {&display, offer};
            }
        }
    }
    return candidates;
}

std::optional<Tier> Scheduler::pick_poll(const Candidates& candidates,
                                         bool only_if_pressing) const {
    const auto has = [&](Tier tier) { return at(candidates, tier).has_value(); };
    const bool settings_overdue = has(settings) && at(candidates, settings)->offer.overdue;
    if (has(first_contact)) {
        return first_contact;
    }
    if (has(background) && polls_since_background_ + 1 >= lesser_polls_get_one_in) {
        return background;
    }
    if (has(first_telemetry)) {
        return first_telemetry;
    }
    if (settings_overdue && polls_denied_to_settings_ + 1 >= lesser_polls_get_one_in) {
        return settings;
    }
    if (has(telemetry)) {
        return telemetry;
    }
    if (has(settings) && (settings_overdue || !only_if_pressing)) {
        return settings;
    }
    return has(background) ? std::optional{background} : std::nullopt;
}

std::optional<Tier> Scheduler::pick(const Candidates& candidates) const {
    const auto has = [&](Tier tier) { return at(candidates, tier).has_value(); };
    if (slots_denied_to_polls_ + 1 >= polls_get_one_slot_in) {
        if (const auto poll = pick_poll(candidates, true)) {
            return poll;
        }
    }
    if (has(command)) {
        return command;
    }
    // A display that is warming up gives way: it gets every other slot at most, unless alone.
    if (has(warm_up_retry) && !last_was_warm_up_retry_) {
        return warm_up_retry;
    }
    if (has(read_back)) {
        return read_back;
    }
    if (const auto poll = pick_poll(candidates, false)) {
        return poll;
    }
    return has(warm_up_retry) ? std::optional{warm_up_retry} : std::nullopt;
}

Scheduler::Choice Scheduler::choose(std::list<Display>& displays, TimePoint now) const {
    // A display that declines to plan withdraws its offer, so this ends.
    while (true) {
        Choice choice;
        const Candidates candidates = gather(displays, now, choice.next_ready);
        const auto tier = pick(candidates);
        if (!tier) {
            return choice;
        }
        const Candidate& chosen = *at(candidates, *tier);
        const bool in_a_hurry = *tier == first_contact && displays.size() > 1;
        choice.job = chosen.display->plan(*tier, chosen.offer, in_a_hurry, now);
        choice.polls_wait = pick_poll(candidates, true).has_value();
        choice.settings_wait = at(candidates, settings) && at(candidates, settings)->offer.overdue;
        if (choice.job) {
            return choice;
        }
    }
}

void Scheduler::taken(const Choice& choice) {
    const Tier tier = choice.job->tier;
    last_turns_[choice.job->display].at(std::to_underlying(tier)) = ++turn_;
    last_was_warm_up_retry_ = tier == warm_up_retry;
    const bool is_poll = tier != command && tier != warm_up_retry && tier != read_back;
    slots_denied_to_polls_ = !is_poll && choice.polls_wait ? slots_denied_to_polls_ + 1 : 0;
    if (is_poll) {
        polls_denied_to_settings_ =
            tier != settings && choice.settings_wait ? polls_denied_to_settings_ + 1 : 0;
        polls_since_background_ = tier == background ? 0 : polls_since_background_ + 1;
    }
}

}  // namespace d2m

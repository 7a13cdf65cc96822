#include "gateway/bus/display/power_state.hpp"

#include <array>
#include <utility>

namespace d2m {
namespace {

PowerState::State next_state(PowerState::State state, PowerState::Event event) {
    using enum PowerState::State;
    // Power on starts a warm-up from every state, because somebody may have used the remote since
    // the last poll.
    // clang-format off
    constexpr std::array<std::array<PowerState::State, 7>, 8> transitions{{
        //               woken   told_on       told_off       seen_on  seen_off      served         warm_up_over
        /* unknown */   {waking, switching_on, switching_off, on,      off,          unknown,       unknown},
        /* off */       {waking, switching_on, off,           booting, off,          off,           off},
        /* waking */    {waking, switching_on, switching_off, waking,  waking,       waking,        unknown},
        /* sw. on */    {waking, switching_on, switching_off, booting, switching_on, switching_on,  unknown},
        /* booting */   {waking, switching_on, switching_off, booting, off,          warming,       on},
        /* warming */   {waking, switching_on, switching_off, warming, off,          warming,       on},
        /* on */        {waking, switching_on, switching_off, on,      off,          on,            on},
        /* sw. off */   {waking, switching_on, switching_off, on,      off,          switching_off, switching_off},
    }};
    // clang-format on
    return transitions.at(std::to_underlying(state)).at(std::to_underlying(event));
}

}  // namespace

void PowerState::take(Event event, Duration warm_up, TimePoint now) {
    const bool was_in_warm_up = is_in_warm_up();
    state_ = next_state(state_, event);
    if (!was_in_warm_up || event == Event::woken || event == Event::told_on) {
        warm_up_ends_ = now + warm_up;
    }
}

}  // namespace d2m

#include "gateway/bus/waker.hpp"

namespace d2m {

void Waker::wake_if_asleep(DisplayState& state, Ticket power_on, TimePoint now) {
    const bool is_new = power_on != woken_for_;
    if (is_new && (!state.presence.responding() || state.presence.is_silent())) {
        woken_for_ = power_on;
        state.power.take(PowerState::Event::woken, now);
        state.note(log::Level::info, "it does not answer, so it gets Wake-on-LAN");
    } else if (is_new || !state.power.is_in_warm_up() || now - last_packet_ < retry_interval) {
        return;
    }
    last_packet_ = now;
    state.events->to_wake.push_back(state.id);
}

}  // namespace d2m

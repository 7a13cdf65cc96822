#pragma once

#include "gateway/bus/pacing.hpp"
#include "gateway/bus/power_state.hpp"
#include "gateway/bus/presence.hpp"
#include "gateway/bus/readings.hpp"

namespace d2m {

/// What the gateway believes about one display. The parts of `Display` all work from this.
struct DisplayState {
    /// The settings and the events must outlive it.
    DisplayState(DisplayId display, const DisplaySettings& its_settings, Events& bus_events)
        : id(display),
          settings(&its_settings),
          events(&bus_events),
          readings(display, its_settings, bus_events),
          power(its_settings.timing.warm_up) {}

    [[nodiscard]] const Model& model() const { return *settings->model; }
    [[nodiscard]] const Timing& timing() const { return settings->timing; }
    [[nodiscard]] Request read_request(const Block& block) const {
        return adapter_for(model()).read(settings->address, location_of(model(), block));
    }
    /// Tells the power state what the display last reported, unless an acknowledgement overrules
    /// that. Power that cannot be read is taken to do as it was told.
    void observe_power(TimePoint now) {
        if (const auto& attribute = model().power;
            attribute && readings.value(*attribute) && !readings.is_only_acknowledged(*attribute)) {
            power.take(is_on(*readings.value(*attribute)) ? PowerState::Event::seen_on
                                                          : PowerState::Event::seen_off,
                       now);
        }
    }
    void note(log::Level level, std::string_view text) const {
        events->notices.push_back({level, fmt::format("{}: {}", settings->key, text)});
    }

    DisplayId id;
    const DisplaySettings* settings;
    Events* events;
    Readings readings;
    PowerState power;
    Presence presence;
    Pacing pacing;
    TimePoint power_read_at = long_ago;
};

/// A display that has acknowledged a value is left this long before it is asked for it.
inline constexpr Duration read_back_delay = 300ms;
/// How often a display is asked again while it is starting, refusing or catching up.
inline constexpr Duration retry_interval = 1s;

}  // namespace d2m

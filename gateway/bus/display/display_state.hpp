#pragma once

#include "gateway/bus/display/pacing.hpp"
#include "gateway/bus/display/power_state.hpp"
#include "gateway/bus/display/presence.hpp"
#include "gateway/bus/display/readings.hpp"

namespace d2m {

/// What the gateway believes about one display. Only its `Display` changes it. The parts of the
/// display read it, and own nothing but their plans.
struct DisplayState {
    /// The events must outlive it.
    DisplayState(DisplayId display, DisplaySettings its_settings, Events& bus_events)
        : id(display),
          settings(std::move(its_settings)),
          events(&bus_events),
          readings(display, settings, bus_events) {}

    [[nodiscard]] const Model& model() const { return *settings.model; }
    [[nodiscard]] const Timing& timing() const { return settings.timing; }
    [[nodiscard]] Request read_request(const Block& block) const {
        return adapter_for(model()).read(settings.address, location_of(model(), block));
    }
    /// How long after a write the display may go on reporting the old value.
    [[nodiscard]] Duration time_to_take(AttributeId attribute, const Value& value) const;
    void note(log::Level level, std::string_view text) const {
        events->notices.push_back({level, fmt::format("{}: {}", settings.key, text)});
    }

    void take(PowerState::Event event, TimePoint now) { power.take(event, timing().warm_up, now); }
    /// Tells the power state what the display last reported, unless an acknowledgement overrules
    /// that. Power that cannot be read is taken to do as it was told.
    void observe_power(TimePoint now);
    /// For a write of these values that the display has not refused, and so may have taken.
    /// `is_repeat` if it is for the power, and has arrived before.
    void take_write(const Job& job, std::span<const Assignment> values, const Outcome& outcome,
                    bool is_repeat, TimePoint now);

    DisplayId id;
    DisplaySettings settings;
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

#pragma once

#include "gateway/settings/settings.hpp"

namespace d2m {

/// The attributes that tell what a screen shows, as far as a display has them on offer. Its power
/// counts even if that is disabled, since it is read all the same.
struct ScreenAttributes {
    ScreenAttributes() = default;
    explicit ScreenAttributes(const DisplaySettings& display)
        : power(display.model->power),
          power_mode(display.find_offered(well_known::power_mode)),
          source(display.find_offered(well_known::source)),
          signal(display.find_offered(well_known::signal_present)),
          backlight(display.find_offered(well_known::backlight)),
          screen_mute(display.find_offered(well_known::screen_mute)) {}

    [[nodiscard]] bool has(AttributeId id) const {
        return id == power || id == power_mode || id == source || id == signal || id == backlight ||
               id == screen_mute;
    }

    std::optional<AttributeId> power;
    std::optional<AttributeId> power_mode;
    std::optional<AttributeId> source;
    std::optional<AttributeId> signal;
    std::optional<AttributeId> backlight;
    std::optional<AttributeId> screen_mute;
};

}  // namespace d2m

#pragma once

#include <optional>
#include <vector>

#include "gateway/bus/events.hpp"
#include "gateway/bus/settings.hpp"

namespace d2m {

/// What one display has reported or acknowledged, and nothing else.
class Readings {
public:
    Readings(DisplayId display, const DisplaySettings& settings);

    /// Takes every attribute of one read from its data.
    void take_report(ReadId read, ByteView data, Events& events);
    void set(AttributeId attribute, std::optional<Value> value, Events& events);

    /// Nothing until it has been read, and while the display reports a value that its model lacks.
    [[nodiscard]] const std::optional<Value>& value(AttributeId attribute) const {
        return readings_[attribute].value;
    }
    [[nodiscard]] bool has_been_read(AttributeId attribute) const {
        return readings_[attribute].seen;
    }
    [[nodiscard]] bool has_any() const;
    [[nodiscard]] bool power_is(const char* state) const;

private:
    struct Reading {
        std::optional<Value> value;
        bool seen = false;
        bool complained = false;
    };

    DisplayId display_;
    const DisplaySettings* settings_;
    std::vector<Reading> readings_;
};

}  // namespace d2m

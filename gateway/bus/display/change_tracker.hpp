#pragma once

#include "gateway/bus/display/display_state.hpp"

namespace d2m {

/// Tells a real change of a setting or a fault from a value that has merely become known, and finds
/// the command that has caused it.
///
/// Example: a projector reports `hdmi`, refuses to say anything in standby, and then reports `vga`.
/// That is one change, from `hdmi` to `vga`.
class ChangeTracker {
public:
    explicit ChangeTracker(const DisplayState& state) : state_(&state) {}

    /// For a write that the display may have taken.
    void wrote(const Assignment& written, const CommandId& id, TimePoint now);
    /// For Wake-on-LAN, which switches a display on without a write.
    void woke(const CommandId& id, TimePoint now);
    /// Adds a `Changed` for each of the bus's events from this position on that calls for one.
    void follow_events(std::size_t first, TimePoint now);

private:
    /// A change that would be a command's doing.
    struct Expected {
        std::optional<Assignment> value;  ///< Nothing for an action, which can change anything.
        CommandId id;
        TimePoint until;
        bool ends_when_settled = false;
        bool is_side_effect = false;
    };

    void expect(Expected expected);
    std::optional<Changed> follow(const ValueChanged& event);
    std::optional<CommandId> take_cause(AttributeId attribute, bool was_known);

    const DisplayState* state_;
    std::vector<Expected> expected_;
    /// What the values that are unknown now were last. Nothing for a code that has no name.
    std::vector<std::pair<AttributeId, std::optional<Value>>> last_known_;
};

}  // namespace d2m

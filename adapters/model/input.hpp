#pragma once

#include <expected>
#include <string>
#include <string_view>

#include "adapters/model/model.hpp"

namespace d2m {

/// Stands for a switch's opposite, until the bus knows what that is.
inline constexpr const char* value_toggle = "TOGGLE";
/// The same for a number that is one step away.
inline constexpr const char* value_up = "UP";
inline constexpr const char* value_down = "DOWN";

/// For a command's value that is relative to the present one: how many steps it moves that by. A
/// toggle is one step. Nothing for any other value.
std::optional<int> steps_in(const Attribute& attribute, const Value& value);
/// A switch that has been toggled so often, or a number that has been moved by so many steps. A
/// step is large enough for the display to show it, and stops at the ends of the range.
Value moved_by(const Attribute& attribute, const Value& value, int steps);

/// What counts of a name: "S-Video", "s video" and "s_video" are one word.
std::string folded(std::string_view word);

/// Reads a value as people and automations write it: `on`, `true`, ` 50.0 `, `"S-Video"`. It is
/// forgiving about the form and strict about the value. The error says what is accepted.
std::expected<Value, std::string> parse_value(const Attribute& attribute, std::string_view input);

/// Reads ON or OFF in the same forms.
std::optional<bool> parse_switch(std::string_view input);

/// As `parse_value`, but for a command, so also `TOGGLE`, `UP` and `DOWN`, and nothing for a
/// read-only attribute.
std::expected<Value, std::string> parse_command_value(const Attribute& attribute,
                                                      std::string_view input);

/// As `parse_command_value`, but for a preset, which says what should hold and so cannot move a
/// value.
std::expected<Value, std::string> parse_preset_value(const Attribute& attribute,
                                                     std::string_view input);

/// An attribute's values in words: "0 to 100 in steps of 5", "vga, dvi". Empty if unbounded.
std::string describe_values(const Attribute& attribute);

/// Says that a model lacks an attribute, and what was probably meant.
std::string explain_missing_attribute(const Model& model, std::string_view name);

}  // namespace d2m

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// The common device schema: what each attribute means, whichever display has it. Where a display
/// keeps it, and which values it takes there, is for the model to say.
namespace d2m {

enum class Kind : std::uint8_t { on_off, number, option, text, action };

/// Where a person would look for an attribute.
enum class Section : std::uint8_t { main, picture, sound, wall, power, menu, cooling, about };

/// How often an attribute is read.
enum class Cadence : std::uint8_t { telemetry, setting, identity };

/// The order of the writes within one command. A mode goes early as it decides what the display
/// accepts next; whatever stores the settings goes after them.
enum class WriteOrder : std::uint8_t { power_on, source, mode, value, store, power_off };

struct Meaning {
    std::string name;
    Kind kind = Kind::number;
    std::string label;
    Section section = Section::about;
    std::string unit;
    Cadence cadence = Cadence::setting;
    WriteOrder order = WriteOrder::value;
    bool needs_enable = false;  ///< Too drastic to offer unless the configuration asks for it.
    std::string icon;           ///< From Material Design Icons; empty for its section's.
    std::string quantity;  ///< What is measured, in the words of Home Assistant's device classes.
    bool is_everyday = true;  ///< Otherwise a service setting, kept out of sight at first.
};

/// In the order in which attributes are shown.
std::span<const Meaning> schema();
const Meaning* find_meaning(std::string_view name);
std::string_view icon_of(const Meaning& meaning);

/// The public names of `Kind` and `Section`, by their values.
const std::vector<std::string>& kind_names();
const std::vector<std::string>& section_names();

/// The few attributes that the gateway's own logic depends on.
namespace well_known {
inline constexpr std::string_view power = "power";
inline constexpr std::string_view power_mode = "power_mode";
inline constexpr std::string_view source = "source";
inline constexpr std::string_view signal_present = "signal_present";
inline constexpr std::string_view backlight = "backlight";
inline constexpr std::string_view screen_mute = "screen_mute";
inline constexpr std::string_view volume = "volume";
inline constexpr std::string_view firmware = "firmware";
inline constexpr std::string_view model_name = "model_name";
inline constexpr std::string_view serial_number = "serial_number";
inline constexpr std::string_view save_settings = "save_settings";
inline constexpr std::string_view allow_power_on = "allow_power_on";
inline constexpr std::string_view wall_enabled = "wall_enabled";
inline constexpr std::string_view wall_columns = "wall_columns";
inline constexpr std::string_view wall_rows = "wall_rows";
inline constexpr std::string_view wall_position = "wall_position";
inline constexpr std::string_view wall_x = "wall_x";
inline constexpr std::string_view wall_y = "wall_y";
}  // namespace well_known

/// Whether a model file cannot give this name a meaning of its own, as it can with `kind` for
/// others.
bool has_fixed_meaning(std::string_view name);

}  // namespace d2m

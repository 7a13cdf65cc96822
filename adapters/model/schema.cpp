#include "adapters/model/schema.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

namespace d2m {
namespace {

/// The controls that people use have icons of their own. A unit says what most numbers measure.
void add_presentation(Meaning& meaning) {
    using Table = std::map<std::string_view, const char*>;
    static const Table everyday_icons{
        {"power", "power"},
        {"source", "video-input-hdmi"},
        {"temperature", "thermometer"},
        {"volume", "volume-high"},
        {"mute", "volume-off"},
        {"remote_key", "remote"},
        {"picture_mode", "image-filter-vintage"},
        {"brightness", "brightness-6"},
        {"contrast", "contrast-circle"},
        {"color_temperature", "palette"},
        {"aspect", "aspect-ratio"},
        {"operating_hours", "timer-outline"},
        {"signal_present", "video-check"},
        {"backlight", "lightbulb-on"},
        {"screen_mute", "monitor-off"},
        {"backlight_level", "brightness-7"},
        {"lamp_hours", "lightbulb-outline"},
        {"cover_fault", "door-open"},
        {"filter_fault", "air-filter"},
        {"other_fault", "alert"},
        {"fan_fault", "fan-alert"},
        {"lamp_fault", "lightbulb-alert"},
        {"temperature_fault", "thermometer-alert"},
    };
    static const Table quantity_by_unit{
        {"°C", "temperature"}, {"lx", "illuminance"}, {"h", "duration"}, {"s", "duration"}};
    static const Table quantity_by_name{
        {"fan_running", "running"},
        {"fan_hysteresis", ""},  // A difference, which would be converted to °F as a temperature.
    };
    const auto look_up = [](const Table& table, std::string_view key, const char* otherwise) {
        return table.contains(key) ? table.at(key) : otherwise;
    };
    meaning.icon = look_up(everyday_icons, meaning.name, "");
    meaning.is_everyday = !meaning.icon.empty();
    meaning.quantity =
        look_up(quantity_by_name, meaning.name, look_up(quantity_by_unit, meaning.unit, ""));
    meaning.quantity = meaning.name.ends_with("_fault") ? "problem" : meaning.quantity;
}

std::vector<Meaning> make_schema() {
    using enum Kind;
    using enum Section;
    using enum Cadence;
    using enum WriteOrder;
    struct Row {
        const char* name{};
        Kind kind{};
        const char* label{};
        Section section{};
        const char* unit = "";
        Cadence cadence = setting;
        WriteOrder order = value;
        bool needs_enable = false;
    };
    static constexpr std::initializer_list<Row> rows{
        {"power", on_off, "Power", main, "", telemetry, power_on},
        {"power_mode", option, "Power mode", power, "", telemetry},
        {"source", option, "Source", main, "", telemetry, source},
        {"temperature", number, "Temperature", cooling, "°C", telemetry},
        {"volume", number, "Volume", main, "%", telemetry},
        {"mute", on_off, "Mute", main, "", telemetry},
        {"remote_key", action, "Remote key", main},
        {"signal_present", on_off, "Signal", power, "", telemetry},
        {"backlight", on_off, "Backlight", main},
        {"screen_mute", on_off, "Screen mute", main},
        {"freeze", on_off, "Freeze", picture},

        {"picture_mode", option, "Picture mode", picture, "", setting, mode},
        {"brightness", number, "Brightness", picture, "%"},
        {"backlight_level", number, "Backlight level", picture, "%"},
        {"contrast", number, "Contrast", picture, "%"},
        {"saturation", number, "Saturation", picture, "%"},
        {"tint", number, "Tint", picture, "%"},
        {"sharpness", number, "Sharpness", picture, "%"},
        {"black_level", number, "Black level", picture, "%"},
        {"gamma", option, "Gamma", picture},
        {"color_tone", option, "Colour tone", picture, "", setting, mode},
        {"color_temperature", option, "Colour temperature", picture, "", setting, mode},
        {"red_gain", number, "Red gain", picture},
        {"green_gain", number, "Green gain", picture},
        {"blue_gain", number, "Blue gain", picture},
        {"cool_red_gain", number, "Cool red gain", picture},
        {"cool_green_gain", number, "Cool green gain", picture},
        {"cool_blue_gain", number, "Cool blue gain", picture},
        {"neutral_red_gain", number, "Neutral red gain", picture},
        {"neutral_green_gain", number, "Neutral green gain", picture},
        {"neutral_blue_gain", number, "Neutral blue gain", picture},
        {"warm_red_gain", number, "Warm red gain", picture},
        {"warm_green_gain", number, "Warm green gain", picture},
        {"warm_blue_gain", number, "Warm blue gain", picture},
        {"srgb_red_gain", number, "sRGB red gain", picture},
        {"srgb_green_gain", number, "sRGB green gain", picture},
        {"srgb_blue_gain", number, "sRGB blue gain", picture},
        {"aspect", option, "Aspect ratio", picture},
        {"video_picture_mode", option, "Video picture mode", picture, "", setting, mode},
        {"video_color_temperature", option, "Video colour temperature", picture, "", setting, mode},
        {"video_contrast", number, "Video contrast", picture, "%"},
        {"video_brightness", number, "Video brightness", picture, "%"},
        {"video_saturation", number, "Video saturation", picture, "%"},
        {"video_tint", number, "Video tint", picture, "%"},
        {"video_sharpness", number, "Video sharpness", picture, "%"},
        {"auto_dimming", on_off, "Automatic dimming", picture, "", setting, mode},
        {"dimming_lux_1", number, "Dimming step 1", picture, "lx"},
        {"dimming_lux_2", number, "Dimming step 2", picture, "lx"},
        {"dimming_lux_3", number, "Dimming step 3", picture, "lx"},
        {"dimming_lux_4", number, "Dimming step 4", picture, "lx"},
        {"dimming_lux_5", number, "Dimming step 5", picture, "lx"},
        {"dimming_lux_6", number, "Dimming step 6", picture, "lx"},
        {"dimming_lux_7", number, "Dimming step 7", picture, "lx"},
        {"dimming_lux_8", number, "Dimming step 8", picture, "lx"},
        {"dimming_max_lux", number, "Ambient light for full brightness", picture, "lx"},
        {"dimming_min_lux", number, "Ambient light for least brightness", picture, "lx"},
        {"vga_phase", number, "VGA phase", picture},
        {"vga_clock", number, "VGA clock", picture},
        {"vga_x", number, "VGA horizontal position", picture},
        {"vga_y", number, "VGA vertical position", picture},
        {"auto_adjust", action, "Adjust VGA picture", picture},
        {"anti_burn_in", on_off, "Burn-in protection", picture},
        {"wiper", on_off, "Screen wiper", picture},
        {"blue_screen", on_off, "Blue screen without signal", picture},
        {"background_gray", number, "Background grey", picture},
        {"test_pattern", on_off, "Test pattern", picture},

        {"audio_out_volume", number, "Audio output volume", sound, "%"},
        {"sound_mode", option, "Sound mode", sound, "", setting, mode},
        {"treble", number, "Treble", sound, "%"},
        {"bass", number, "Bass", sound, "%"},
        {"balance", number, "Balance", sound},
        {"auto_volume", on_off, "Automatic volume", sound},
        {"eq_100hz", number, "Equaliser 100 Hz", sound},
        {"eq_300hz", number, "Equaliser 300 Hz", sound},
        {"eq_1khz", number, "Equaliser 1 kHz", sound},
        {"eq_3khz", number, "Equaliser 3 kHz", sound},
        {"eq_10khz", number, "Equaliser 10 kHz", sound},

        {"wall_enabled", on_off, "Video wall", wall},
        {"wall_columns", number, "Wall columns", wall, "", setting, mode},
        {"wall_rows", number, "Wall rows", wall, "", setting, mode},
        {"wall_position", number, "Wall position", wall},
        {"wall_x", number, "Column in wall", wall},
        {"wall_y", number, "Row in wall", wall},
        {"wall_frame_compensation", on_off, "Bezel compensation", wall},
        {"wall_gap_x", number, "Horizontal bezel gap", wall, "‰"},
        {"wall_gap_y", number, "Vertical bezel gap", wall, "‰"},
        {"wall_preset_save", action, "Save wall preset", wall, "", setting, store},
        {"wall_preset_recall", action, "Recall wall preset", wall, "", setting, mode},

        {"power_saving", on_off, "Standby without signal", power},
        {"power_on_behavior", option, "State after a power cut", power},
        {"network_standby", on_off, "Network standby", power},
        {"auto_power_off", option, "Automatic power off", power},
        {"restart", action, "Restart", power, "", setting, store},
        {"on_timer", on_off, "On timer", power},
        {"on_timer_hour", number, "On timer hour", power},
        {"on_timer_minute", number, "On timer minute", power},
        {"on_timer_volume", number, "On timer volume", power, "%"},
        {"off_timer", on_off, "Off timer", power},
        {"off_timer_hour", number, "Off timer hour", power},
        {"off_timer_minute", number, "Off timer minute", power},
        {"clock_hour", number, "Clock hour", power},
        {"clock_minute", number, "Clock minute", power},

        {"remote_lock", option, "Remote control lock", menu},
        {"keypad_lock", option, "Keypad lock", menu},
        {"all_keys_lock", option, "Remote and keypad lock", menu, "", setting, mode},
        {"safety_lock", option, "Safety lock", menu},
        {"osd_language", option, "Menu language", menu},
        {"osd_x", number, "Menu horizontal position", menu},
        {"osd_y", number, "Menu vertical position", menu},
        {"osd_transparency", number, "Menu transparency", menu},
        {"osd_translucent", on_off, "Translucent menu", menu},
        {"osd_timeout", number, "Menu timeout", menu, "s"},
        {"osd_rotation", option, "Menu rotation", menu},
        {"save_settings", action, "Save settings", menu, "", setting, store},
        {"allow_power_on", action, "Allow power on", menu, "", setting, store},
        {"reset", action, "Factory reset", menu, "", setting, value, true},

        {"temperature_aux", number, "Auxiliary temperature", cooling, "°C"},
        {"fan_mode", option, "Fan mode", cooling},
        {"fan2_mode", option, "Second fan mode", cooling},
        {"fan_running", on_off, "Fan running", cooling},
        {"fan_fault", on_off, "Fan fault", cooling, "", telemetry},
        {"lamp_fault", on_off, "Lamp fault", cooling, "", telemetry},
        {"temperature_fault", on_off, "Temperature fault", cooling, "", telemetry},
        {"cover_fault", on_off, "Cover fault", cooling, "", telemetry},
        {"filter_fault", on_off, "Filter fault", cooling, "", telemetry},
        {"other_fault", on_off, "Other fault", cooling, "", telemetry},
        {"fan_threshold", number, "Fan start temperature", cooling, "°C"},
        {"fan_hysteresis", number, "Fan hysteresis", cooling, "°C"},
        {"adc1", number, "Analogue input 1", cooling},
        {"adc2", number, "Analogue input 2", cooling},
        {"uv_index", number, "UV index", cooling},

        {"operating_hours", number, "Operating hours", about, "h"},
        {"total_hours", number, "Total hours", about, "h"},
        {"lamp_hours", number, "Lamp hours", about, "h"},
        {"filter_hours", number, "Filter hours", about, "h"},
        {"firmware", text, "Firmware", about, "", identity},
        {"firmware_date", text, "Firmware date", about, "", identity},
        {"model_name", text, "Model name", about, "", identity},
        {"brand", text, "Brand", about, "", identity},
        {"device_name", text, "Name in the display", about, "", identity},
        {"input_list", text, "Codes of its inputs", about, "", identity},
        {"platform", text, "Platform", about, "", identity},
        {"serial_number", text, "Serial number", about, "", identity},
    };
    std::vector<Meaning> meanings;
    for (const Row& row : rows) {
        meanings.push_back({row.name, row.kind, row.label, row.section, row.unit, row.cadence,
                            row.order, row.needs_enable});
        add_presentation(meanings.back());
    }
    return meanings;
}

}  // namespace

std::span<const Meaning> schema() {
    static const std::vector<Meaning> meanings = make_schema();
    return meanings;
}

const Meaning* find_meaning(std::string_view name) {
    const auto found = std::ranges::find(schema(), name, &Meaning::name);
    return found == schema().end() ? nullptr : &*found;
}

bool has_fixed_meaning(std::string_view name) {
    const auto names = {well_known::power,    well_known::source,        well_known::volume,
                        well_known::firmware, well_known::serial_number, well_known::save_settings};
    return std::ranges::find(names, name) != names.end();
}

std::string_view icon_of(const Meaning& meaning) {
    constexpr std::array by_section{"monitor",        "image", "speaker", "view-grid",
                                    "power-settings", "menu",  "fan",     "information-outline"};
    return meaning.icon.empty() ? by_section.at(std::to_underlying(meaning.section))
                                : std::string_view{meaning.icon};
}

const std::vector<std::string>& kind_names() {
    static const std::vector<std::string> names{"switch", "number", "option", "text", "action"};
    return names;
}

const std::vector<std::string>& section_names() {
    static const std::vector<std::string> names{"main",  "picture", "sound",   "wall",
                                                "power", "menu",    "cooling", "about"};
    return names;
}

}  // namespace d2m

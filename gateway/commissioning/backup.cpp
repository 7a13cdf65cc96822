#include "gateway/commissioning/backup.hpp"

#include <algorithm>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

bool is_position(std::string_view name) {
    return name == well_known::wall_position || name == well_known::wall_x ||
           name == well_known::wall_y;
}

/// Why a value that was read is no part of the preset, if it is not.
std::optional<std::string> reason_to_leave_out(const Model& model, const Readings& readings,
                                               AttributeId id, bool with_position) {
    const Attribute& attribute = model.attributes[id];
    const auto& condition = attribute.only_while;
    if (condition && readings.value(condition->attribute) != condition->value) {
        return fmt::format("it counts only while {} is {}",
                           model.attributes[condition->attribute].name(),
                           to_text(condition->value));
    }
    if (!parse_value(attribute, to_text(*readings.value(id)))) {
        return "the model can write only " + describe_values(attribute);
    }
    if (is_position(attribute.name()) && !with_position) {
        return "the position in a wall; --with-position makes it a value";
    }
    return std::nullopt;
}

}  // namespace

std::string toml_value(const Value& value) {
    return std::holds_alternative<double>(value) ? to_text(value) : toml_string(to_text(value));
}

std::vector<AttributeId> settings_of(const Model& model) {
    std::vector<AttributeId> settings;
    for (AttributeId id = 0; id < model.attributes.size(); ++id) {
        const Attribute& attribute = model.attributes[id];
        if (attribute.read && attribute.write && !attribute.is_action() &&
            !attribute.meaning.needs_enable && id != model.power &&
            attribute.name() != well_known::power_mode && !attribute.name().starts_with("clock_")) {
            settings.push_back(id);
        }
    }
    return settings;
}

std::vector<AttributeId> reads_for_backup(const Model& model) {
    std::vector<AttributeId> wanted = settings_of(model);
    if (const auto lead = model.lead_attribute()) {
        wanted.insert(wanted.begin(), *lead);
    }
    return wanted;
}

Backup write_backup(const Model& model, const Readings& readings, const std::string& preset_name,
                    bool with_position) {
    Backup backup{
        fmt::format("{}{}\n[presets.{}]\n", backup_heading, printable(model.name), preset_name)};
    for (const AttributeId id : settings_of(model)) {
        const std::string& name = model.attributes[id].name();
        if (!readings.value(id)) {
            backup.unread.push_back(name);
            continue;
        }
        const std::string line = fmt::format("{} = {}", name, toml_value(*readings.value(id)));
        const auto reason = reason_to_leave_out(model, readings, id, with_position);
        backup.text += reason ? toml_comment(fmt::format("{}  # {}", line, *reason)) : line + "\n";
        backup.values += reason ? 0U : 1U;
    }
    std::vector<std::string> write_only;
    for (const Attribute& attribute : model.attributes) {
        if (!attribute.read && !attribute.is_action() && attribute.name() != well_known::power) {
            write_only.push_back(attribute.name());
        }
    }
    backup.text +=
        backup.unread.empty() ? "" : toml_comment("Could not read: " + join(backup.unread));
    backup.text +=
        write_only.empty() ? "" : toml_comment("This model cannot report: " + join(write_only));
    const bool is_off = model.power && readings.value(*model.power) == Value{value_off};
    if (backup.values == 0 || (is_off && !backup.unread.empty())) {
        backup.error = is_off ? "The display is in standby, where it hides its settings. Switch it "
                                "on, and try again."
                              : "The display reported no setting; check the model.";
    }
    return backup;
}

}  // namespace d2m

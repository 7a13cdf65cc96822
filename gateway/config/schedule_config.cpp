#include "gateway/config/schedule_config.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {

std::vector<NamedInput> inputs_for(const Preset& preset, const ScheduleConfig::Target& target,
                                   const DisplaySettings& display) {
    std::vector<NamedInput> inputs;
    inputs.reserve(preset.entries.size());
    for (const Preset::Entry& entry : preset.entries) {
        inputs.emplace_back(entry.attribute, entry.input);
    }
    const auto given = std::ranges::find(inputs, well_known::wall_enabled, &NamedInput::first);
    const bool has_place =
        target.place && given != inputs.end() &&
        (target.is_named_by_wall || falls_into_place(inputs, display, *target.place));
    if (const auto wall =
            has_place ? layout_inputs(given->second, display, *target.place) : std::nullopt) {
        std::erase_if(inputs,
                      [](const NamedInput& input) { return is_part_of_layout(input.first); });
        inputs.insert(inputs.end(), wall->begin(), wall->end());
    }
    return inputs;
}

std::expected<Value, std::string> scheduled_value(const DisplaySettings& display, AttributeId id,
                                                  const std::string& input) {
    const Attribute& attribute = display.model->attributes[id];
    if (attribute.is_action()) {
        return std::unexpected(attribute.name() +
                               " is an action, and a schedule holds a state; remove it");
    }
    auto value = parse_preset_value(attribute, input);
    if (!value && attribute.name() == well_known::source && attribute.write) {
        return std::unexpected(fmt::format(
            R"({}. To give one of them that name, add a line such as sources = {{ {} = "{}" }} to [displays.{}])",
            value.error(), is_topic_name(input) ? input : quote(input),
            attribute.encoding.options.front().common_name(), display.key));
    }
    return value;
}

std::expected<std::vector<Assignment>, std::string> ScheduleConfig::assignments(
    const Preset& preset, const Target& target, const DisplaySettings& display) {
    std::vector<Assignment> values;
    for (const auto& [name, input] : inputs_for(preset, target, display)) {
        if (const auto id = display.find_offered(name)) {
            auto value = scheduled_value(display, *id, input);
            if (!value) {
                return std::unexpected(std::move(value.error()));
            }
            values.push_back({*id, std::move(*value)});
        }
    }
    return values;
}

std::set<std::string> ScheduleConfig::presets() const {
    std::set<std::string> used;
    for (const Period& period : calendar.periods) {
        used.insert(period.preset);
    }
    if (calendar.default_preset) {
        used.insert(*calendar.default_preset);
    }
    return used;
}

bool ScheduleConfig::enforces(const Attribute& attribute, const Target& target) const {
    return std::ranges::any_of(enforced, [&](const std::string& name) {
        return name == attribute.name() || (name == well_known::wall_enabled && target.place &&
                                            is_part_of_layout(attribute.name()));
    });
}

}  // namespace d2m

#include "gateway/config/wall.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/model/input.hpp"

namespace d2m {
namespace {

bool can_write(const DisplaySettings& display, std::string_view name) {
    const auto id = display.find_offered(name);
    return id && display.model->attributes[*id].write;
}

/// What switches a display into its place in a wall, or out of it, whichever way its model counts.
/// For a model without a switch, a wall of 1 by 1 stands for off.
std::vector<NamedInput> wall_inputs(const DisplaySettings& display, WallPlace place, bool is_on) {
    std::vector<NamedInput> inputs;
    if (can_write(display, well_known::wall_enabled)) {
        inputs.emplace_back(well_known::wall_enabled, is_on ? value_on : value_off);
        if (!is_on) {
            return inputs;
        }
    }
    if (!is_on) {
        place = {};
    }
    for (const auto& [name, number] :
         {std::pair{well_known::wall_columns, place.columns},
          {well_known::wall_rows, place.rows},
          {well_known::wall_position, ((place.row - 1) * place.columns) + place.column},
          {well_known::wall_x, place.column},
          {well_known::wall_y, place.row}}) {
        if (can_write(display, name)) {
            inputs.emplace_back(name, std::to_string(number));
        }
    }
    return inputs;
}

}  // namespace

bool is_part_of_layout(std::string_view attribute) {
    using namespace well_known;
    const auto names = {wall_enabled, wall_columns, wall_rows, wall_position, wall_x, wall_y};
    return std::ranges::find(names, attribute) != names.end();
}

std::optional<std::string> objection_to_place(const DisplaySettings& display,
                                              const WallPlace& place) {
    using namespace well_known;
    const auto has = [&](std::string_view name) { return can_write(display, name); };
    const Model& model = *display.model;
    if (!has(wall_columns) || !has(wall_rows) ||
        !(has(wall_position) || (has(wall_x) && has(wall_y)))) {
        return fmt::format(
            "{} has no wall settings (model {}, less what is disabled); list the group's members "
            "under displays instead",
            display.key, model.name);
    }
    for (const auto& [name, input] : wall_inputs(display, place, true)) {
        if (const Attribute& attribute = model.attributes[*model.find(name)];
            !parse_value(attribute, input)) {
            return fmt::format(
                "{} would need {} = {}, but model {} takes {}; make the layout smaller",
                display.key, name, input, model.name, describe_values(attribute));
        }
    }
    return std::nullopt;
}

std::optional<std::vector<NamedInput>> layout_inputs(std::string_view wall_enabled,
                                                     const DisplaySettings& display,
                                                     const WallPlace& place) {
    const auto is_enabled = parse_switch(wall_enabled);
    return is_enabled ? std::optional{wall_inputs(display, place, *is_enabled)} : std::nullopt;
}

bool falls_into_place(std::span<const NamedInput> inputs, const DisplaySettings& display,
                      const WallPlace& place) {
    const auto given = std::ranges::find(inputs, well_known::wall_enabled, &NamedInput::first);
    const auto outcome =
        given != inputs.end() ? layout_inputs(given->second, display, place) : std::nullopt;
    const auto can_be_taken = [&](const NamedInput& input) {
        const Model& model = *display.model;
        return parse_value(model.attributes[*model.find(input.first)], input.second).has_value();
    };
    return outcome && std::ranges::count_if(inputs, is_part_of_layout, &NamedInput::first) == 1 &&
           std::ranges::all_of(*outcome, can_be_taken);
}

}  // namespace d2m

#pragma once

#include "gateway/settings/settings.hpp"

namespace d2m {

/// A display's place in a video wall. Rows and columns count from 1, from the top left.
struct WallPlace {
    int rows = 1;
    int columns = 1;
    int row = 1;
    int column = 1;

    bool operator==(const WallPlace&) const = default;
};

/// An attribute's name, and its value as a command would have it.
using NamedInput = std::pair<std::string, std::string>;

/// Whether a layout decides this attribute.
bool is_part_of_layout(std::string_view attribute);

/// Why a display cannot take a place, if it cannot.
std::optional<std::string> objection_to_place(const DisplaySettings& display,
                                              const WallPlace& place);

/// What `wall_enabled` comes to for a member of a layout. It takes the place of all the attributes
/// that are part of a layout. Nothing if the input is neither on nor off.
std::optional<std::vector<NamedInput>> layout_inputs(std::string_view wall_enabled,
                                                     const DisplaySettings& display,
                                                     const WallPlace& place);

/// Whether a display gets its place even though these inputs do not come by way of its wall. It
/// does unless they give a place themselves, or its model could not take the outcome.
bool falls_into_place(std::span<const NamedInput> inputs, const DisplaySettings& display,
                      const WallPlace& place);

}  // namespace d2m

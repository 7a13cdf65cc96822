#pragma once

#include "gateway/bridge/command_parser.hpp"
#include "gateway/bridge/directory.hpp"

namespace d2m {

/// What a message to a display or a group comes to for each member.
struct Routed {
    std::vector<std::pair<const Member*, Order>> orders;
    /// Displays that are alike share one list.
    std::vector<std::pair<const Member*, std::shared_ptr<const std::vector<Verdict>>>> rejections;
};

/// Nothing if there is no display or group of this name. `serial` is new for each command.
std::optional<Routed> route_set(const Directory& directory, std::string_view name,
                                const std::expected<RawCommand, Verdict>& raw,
                                std::uint64_t serial);
std::optional<Routed> route_get(const Directory& directory, std::string_view name,
                                std::string_view payload);

}  // namespace d2m

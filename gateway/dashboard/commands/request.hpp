#pragma once

#include <expected>
#include <memory>

#include "gateway/dashboard/denied.hpp"
#include "gateway/dashboard/fleet/document.hpp"

namespace d2m::dashboard {

/// A gateway, and one of its displays, groups or schedules.
struct Target {
    std::string gateway;
    std::string name;

    auto operator<=>(const Target&) const = default;
};

/// The body of `POST /api/command`:
/// {"id": "a1", "targets": [["lobby", "entrance"]], "values": {"power": "ON"}}
///
/// The page may send several such `steps` as one command, and adds a `title`.
struct CommandRequest {
    struct Step {
        std::vector<Target> targets;
        Document values;  ///< Null reads the targets afresh.
    };

    Document id;
    std::string by;
    std::vector<std::string> scope;
    std::string title;
    std::vector<Step> steps;
    /// A target that cannot be reached then fails by itself, and does not stop the others.
    bool is_from_page = false;
    /// Displays that make up a whole group go by its name, so that a wall can switch in one frame.
    bool may_use_groups = false;
    std::size_t size = 0;  ///< Of its values, as text.
};

/// For a request that has none.
std::string new_command_id();
std::expected<std::vector<Target>, Denied> parse_targets(const Document& list);
std::expected<CommandRequest, Denied> parse_command(const Document& body);

}  // namespace d2m::dashboard

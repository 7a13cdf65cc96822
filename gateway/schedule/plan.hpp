#pragma once

#include <algorithm>

#include "gateway/bus/events.hpp"

namespace d2m {

/// A person's command that has succeeded with another value than the plan's.
struct Override {
    WallTime time;
    std::string by;
};

/// One value that a schedule or its hold wants of a display.
struct Goal {
    Assignment wanted;
    CommandId schedule;  ///< It goes with the write.
    /// Counts the schedule's changes of preset. A goal from a later one is pursued afresh.
    std::uint64_t round = 0;
    bool is_enforced = false;
    bool is_overridden = false;
};

/// What should hold for one display now, with at most one goal for each attribute.
using Plan = std::vector<Goal>;

/// Null if the plan has no say in that attribute.
inline const Goal* goal_for(const Plan& plan, std::optional<AttributeId> attribute) {
    const auto found = std::ranges::find_if(
        plan, [&](const Goal& goal) { return goal.wanted.attribute == attribute; });
    return found != plan.end() ? &*found : nullptr;
}

inline bool asks_for(const Plan& plan, std::optional<AttributeId> attribute, const char* value) {
    const Goal* goal = goal_for(plan, attribute);
    return goal != nullptr && goal->wanted.value == Value{value};
}

/// The place of one of the plan's own goals.
inline std::size_t index_of(const Plan& plan, const Goal& goal) {
    return static_cast<std::size_t>(&goal - plan.data());
}

}  // namespace d2m

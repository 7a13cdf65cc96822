#pragma once

#include "gateway/dashboard/fleet/freshness.hpp"

/// What needs attention, and what would mend it.
namespace d2m::dashboard {

/// From the most urgent. Those ahead of `unreachable` need attention.
enum class Condition : std::uint8_t {
    fault,
    hot,
    offline,
    dark,
    wrong_source,
    no_signal,
    left_on,
    problem,  ///< One that a newer gateway has a name for.
    unreachable,
    unknown,
    changing,
    showing,
    resting
};
inline constexpr auto condition_names = std::to_array<std::string_view>(
    {"fault", "hot", "offline", "dark", "wrong_source", "no_signal", "left_on", "problem",
     "unreachable", "unknown", "changing", "showing", "resting"});

/// All that holds for one display. It can be hot and on the wrong input, for example.
class Conditions {
public:
    Conditions(const Placed& placed, double hot_celsius);

    [[nodiscard]] bool has(Condition condition) const {
        return all_[std::to_underlying(condition)];
    }
    /// The most urgent.
    [[nodiscard]] Condition first() const;
    [[nodiscard]] bool needs_attention() const { return first() < Condition::unreachable; }

private:
    void add(Condition condition) { all_.set(std::to_underlying(condition)); }

    std::bitset<condition_names.size()> all_;
};

inline std::string_view to_text(Condition condition) {
    return condition_names.at(std::to_underlying(condition));
}

/// The values that would put the display right, or null if no command can.
Document remedy_for(const Placed& placed, const Conditions& conditions);

}  // namespace d2m::dashboard

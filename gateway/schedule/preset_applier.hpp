#pragma once

#include "gateway/bus/display/display.hpp"

namespace d2m {

/// Brings one display to the values that one schedule wants of it now, its *goals*.
///
/// It works in rounds: it has the open goals read afresh, and then writes those that differ. Power
/// on has a round to itself, since a display in standby hides the rest. A goal is met once the
/// display has acknowledged or reported it, and opens again only when the schedule is applied anew
/// or, if it is enforced, when the value drifts.
class PresetApplier {
public:
    struct Goal {
        Assignment wanted;
        bool is_enforced = false;

        bool operator==(const Goal&) const = default;
    };

    /// `id` goes with each of its commands.
    PresetApplier(std::string schedule, CommandId id)
        : schedule_(std::move(schedule)), id_(std::move(id)) {}

    /// For a change of preset, which ends all overrides.
    void set_goals(const std::vector<Goal>& goals);
    [[nodiscard]] bool has_goals(const std::vector<Goal>& goals) const;
    /// Opens every goal that is not overridden.
    void apply_again();
    /// A user has commanded this attribute, so the schedule leaves it alone.
    void yield(AttributeId attribute);
    [[nodiscard]] std::vector<AttributeId> overridden() const;

    /// Returns true if the event calls for a review.
    bool take(const DisplayEvent& event, const Display& display, TimePoint now);
    /// Returns the orders that are due. Call it again after `take` has asked for it, and at `due`.
    std::vector<Order> review(const Display& display, TimePoint now);
    [[nodiscard]] TimePoint due() const { return due_; }

private:
    struct Pursuit {
        Goal goal;
        bool is_open = true;
        bool is_overridden = false;
        bool is_fresh = false;  ///< It has been read for this round.
        TimePoint not_before = long_ago;
        int failures = 0;
    };
    /// How well the display has kept an attribute. It outlasts a change of preset.
    struct Record {
        int corrections = 0;
        TimePoint last_correction = long_ago;
        bool has_complained = false;
    };

    Pursuit* find(AttributeId attribute);
    bool take_result(const Result& result, const Display& display, TimePoint now);
    bool take_value(AttributeId attribute, const Display& display, TimePoint now);
    void complain(const Pursuit& pursuit, const Display& display, std::string_view what);
    std::vector<Order> wake(const Display& display, TimePoint now);
    std::vector<Order> read(const std::vector<Pursuit*>& ready, const Display& display);
    std::vector<Order> write(const std::vector<Pursuit*>& ready, const Display& display,
                             TimePoint now);
    std::vector<Order> send(Command command);

    std::string schedule_;
    CommandId id_;
    std::vector<Pursuit> pursuits_;
    std::map<AttributeId, Record> records_;
    bool is_reading_ = false;
    bool has_fresh_power_ = false;
    std::size_t awaited_results_ = 0;
    TimePoint due_ = never;
};

}  // namespace d2m

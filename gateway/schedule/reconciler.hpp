#pragma once

#include "gateway/bus/display/display.hpp"
#include "gateway/schedule/assessment.hpp"

namespace d2m {

/// Decides when the writes that an assessment wants go out to one display.
///
/// A goal is read afresh, written if it differs, and met once a reading shows its value. After that
/// it is left alone until the display returns or the preset changes, unless it is enforced. Each
/// goal has its own back-off, which only a new round of its schedule or success resets.
class Reconciler {
public:
    /// A goal that is in both plans carries on. Returns withdrawals for the writes that have lost
    /// their reason.
    std::vector<Order> follow_plan(const Plan& before, const Plan& after, const Display& display);
    /// Has every goal read again, as for a display that was away.
    void check_again();
    /// For a goal that a person has asked for too, which ends its back-off.
    void start_afresh(std::size_t goal);

    void take_result(const Plan& plan, const Result& result, const Display& display, TimePoint now);
    /// What it has asked for has been read, or given up.
    void take_readings();
    void take_availability(bool is_online);

    /// Returns the orders that are due. Call it again after any event of the display, and at `due`.
    std::vector<Order> review(const Plan& plan, const Facts& facts, const Assessment& assessment,
                              const Display& display, TimePoint now);
    [[nodiscard]] TimePoint due() const { return due_; }

private:
    enum class Stage : std::uint8_t { unread, reading, read, writing, awaiting_proof, met };

    struct Progress {
        Stage stage = Stage::unread;
        TimePoint not_before = long_ago;
        TimePoint tried_at = long_ago;
        int failures = 0;
        bool is_waking = false;  ///< Its write has gone to a silent display.
    };
    /// How well the display has kept an attribute. It outlasts a change of preset.
    struct Record {
        int corrections = 0;
        TimePoint last_correction = long_ago;
        bool has_complained = false;
    };

    void follow_reading(const Goal& goal, Progress& progress, Match match, bool wants_write,
                        const Display& display, TimePoint now);
    void failed(const Goal& goal, Progress& progress, const Display& display, TimePoint now);
    void drifted(const Goal& goal, Progress& progress, const Display& display, TimePoint now);
    void complain(const Goal& goal, const Display& display, std::string_view what);
    std::vector<Order> wake(const Plan& plan, const Facts& facts, const Assessment& assessment,
                            const Display& display, TimePoint now);
    std::vector<Order> read(const Plan& plan, const Facts& facts, const Display& display,
                            TimePoint now);
    std::vector<Order> write(const Plan& plan, const Facts& facts, const Assessment& assessment,
                             const Display& display, TimePoint now);

    std::vector<Progress> progress_;  ///< For each goal of the plan.
    std::map<AttributeId, Record> records_;
    int wakes_ = 0;
    TimePoint wake_at_ = long_ago;
    TimePoint due_ = never;
};

}  // namespace d2m

#pragma once

#include "gateway/bus/display/display.hpp"
#include "gateway/schedule/assessment.hpp"

namespace d2m {

/// One display's screen status over time: how long it is excused for, since when it has had its
/// status, and who is to blame for a problem.
class ScreenWatch {
public:
    /// What has made a value what it is.
    struct Cause {
        AttributeId attribute = 0;
        WallTime time;
        std::optional<CommandId> command;  ///< Nothing if it was not the gateway's doing.
    };

    /// For a start, and for a new plan. It ends early when the display is right.
    void excuse_until(TimePoint time) { excused_until_ = time; }
    /// What was a problem under the old plan need not be one under the new.
    void plan_has_changed() { has_new_plan_ = true; }
    /// Excuses a display that has begun to warm up for this long. Call it before each assessment.
    void follow_power(const Display& display, Duration allowance, TimePoint now);
    [[nodiscard]] bool is_excused(TimePoint now) const { return now < excused_until_; }
    /// Whether it has been excused, and has not been judged since.
    [[nodiscard]] bool is_waiting() const { return excused_until_ != long_ago; }
    [[nodiscard]] TimePoint due() const {
        return status_ == ScreenStatus::changing ? excused_until_ : never;
    }

    void note(Cause cause);
    /// Null if the value has not changed since the start.
    [[nodiscard]] const Cause* cause_of(std::optional<AttributeId> attribute) const;

    /// False if the assessment is not believed yet. A problem ends only on the display's own word,
    /// not on its promise.
    bool take(const Assessment& assessment, const Facts& facts, TimePoint now);

    [[nodiscard]] ScreenStatus status() const { return status_; }
    [[nodiscard]] TimePoint since() const { return since_; }

private:
    ScreenStatus status_ = ScreenStatus::changing;
    TimePoint since_ = never;
    TimePoint excused_until_ = long_ago;
    PowerState::State power_ = PowerState::State::unknown;
    bool has_new_plan_ = false;
    bool was_seen_off_ = false;
    bool has_started_ = false;  ///< Within this excuse.
    /// An excuse has run out, so being told to start again is no new one.
    bool has_had_its_chance_ = false;
    std::vector<Cause> causes_;
};

}  // namespace d2m

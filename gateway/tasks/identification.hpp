#pragma once

#include "gateway/tasks/task.hpp"

namespace d2m {

/// Makes a screen blink, and then puts back what it has changed. One in standby is switched on for
/// a moment instead.
class Identification final : public Task {
public:
    /// With a port, it borrows that.
    Identification(const DisplaySettings& display, std::optional<PortConfig> port);

    std::optional<Step> start() override;
    std::optional<Step> advance(const Outcome& outcome) override;
    /// Unlike cancelling the task, this still puts the value back.
    void end_early() {
        flips_left_ = 0;
        is_hurried_ = true;
    }

    /// Empty if it has blinked and is as it was.
    [[nodiscard]] const std::string& error() const { return error_; }

private:
    /// A value that makes the screen look otherwise, and the one that it had.
    struct Flip {
        Assignment other;
        Value original;
    };

    void choose_flips(const Display& display);
    void take_result(const Result& result, TimePoint now);

    std::shared_ptr<const Model> model_;
    std::vector<AttributeId> candidates_;
    std::optional<PortConfig> port_;
    bool has_read_ = false;
    std::vector<Flip> flips_;  ///< The first is in use.
    int flips_left_ = 3;
    int tries_to_put_back_ = 3;
    bool is_flipped_ = false;
    bool is_hurried_ = false;
    TimePoint next_write_ = long_ago;
    std::string error_;
};

}  // namespace d2m

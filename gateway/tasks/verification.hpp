#pragma once

#include <deque>

#include "gateway/tasks/task.hpp"

namespace d2m {

/// One read, and what came of it.
struct Trial {
    Block block;
    Bytes sent;
    Bytes heard;
    std::optional<Reply> reply;  ///< Nothing if none came.
    Duration delay{};            ///< From the end of the request to the last byte heard.

    [[nodiscard]] bool has_data() const { return reply && *reply; }
};

/// Whether an attribute would identify the very display, and so must stay out of a recording.
bool is_private(const Attribute& attribute);

/// Decides what `verify` asks: every read of a model, and no write of any kind. Whatever goes wrong
/// gets a second try, in case it was noise.
class Verification final : public Task {
public:
    Verification(std::shared_ptr<const Model> model, Address address);

    std::optional<Step> start() override { return Step{{Question{next()}}}; }
    std::optional<Step> advance(const Outcome& outcome) override;
    [[nodiscard]] std::optional<Progress> progress() const override {
        return Progress{trials_.size(), trials_.size() + queue_.size()};
    }

    [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }
    /// Whether it has ended because not even the read of the power was answered.
    [[nodiscard]] bool has_lost_display() const { return has_lost_display_; }
    [[nodiscard]] bool is_in_standby() const { return is_in_standby_; }

private:
    [[nodiscard]] Request next() const;
    void take(const Answered& answered);
    void take_lead(const Trial& trial);

    std::shared_ptr<const Model> model_;
    Address address_;
    std::deque<Block> queue_;
    std::vector<Trial> trials_;
    bool is_second_try_ = false;
    int silent_reads_ = 0;
    bool has_lost_display_ = false;
    bool is_in_standby_ = false;
};

}  // namespace d2m

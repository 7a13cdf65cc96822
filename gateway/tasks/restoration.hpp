#pragma once

#include <deque>

#include "gateway/tasks/task.hpp"

namespace d2m {

/// Brings a display to a set of values in stages: power on, the source, each mode, the other
/// values, the wall, and power off. A mode may change other values, so each stage waits until the
/// display shows what the last one wrote, reads its own values afresh, and writes only those that
/// differ.
class Restoration final : public Task {
public:
    struct Item {
        enum class Fate : std::uint8_t { unchanged, differs, restored, failed };

        Assignment wanted;
        std::optional<Value> before;
        std::optional<Value> after;  ///< As last reported.
        bool holds = false;
        std::optional<Result> result;

        [[nodiscard]] Fate fate() const;
    };

    /// A dry run only reads.
    Restoration(const Model& model, const std::vector<Assignment>& wanted, bool is_dry_run);

    /// It ends early if the display stops answering.
    std::optional<Step> advance(const Outcome& outcome) override;

    /// In the order of writing.
    [[nodiscard]] const std::vector<Item>& items() const { return items_; }

private:
    struct Stage {
        enum class Kind : std::uint8_t { first_read, read_if_stale, write, settle };
        Kind kind = Kind::write;
        std::vector<std::size_t> items;
        TimePoint deadline = never;  ///< For settling.
    };

    void take(const Result& result);
    void take_readings(const Readings& readings);
    Step step_for(Stage stage, const Readings& readings, TimePoint now);
    Step read(const std::vector<std::size_t>& items);

    const Model* model_;
    std::vector<Item> items_;
    std::deque<Stage> stages_;
    std::vector<std::size_t> being_read_;
    std::vector<bool> is_stale_;  ///< By item: a write may have changed it since it was read.
    bool has_started_ = false;
    bool has_written_ = false;
};

}  // namespace d2m

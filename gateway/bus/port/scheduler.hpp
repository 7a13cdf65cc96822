#pragma once

#include <array>
#include <list>
#include <optional>

#include "gateway/bus/display/display.hpp"

namespace d2m {

/// Decides which display gets a port's next slot, and for what.
///
/// The order is commands, read-backs, telemetry, settings and background work, and displays take
/// turns. So that nothing starves, polls that are due get one slot in ten, and overdue settings and
/// background work each get one poll in five.
class Scheduler {
public:
    struct Choice {
        std::optional<Job> job;
        TimePoint next_ready = never;  ///< When more work falls due, which may change the choice.
        bool polls_wait = false;
        bool settings_wait = false;
    };

    /// Commits to nothing, so that a command can still overtake a poll that waits for its gap.
    [[nodiscard]] Choice choose(std::list<Display>& displays, TimePoint now) const;
    /// The chosen job has gone out.
    void taken(const Choice& choice);
    void forget(DisplayId display) { last_turns_.erase(display); }

private:
    struct Candidate {
        Display* display = nullptr;
        Offer offer;
    };
    using Candidates = std::array<std::optional<Candidate>, tier_count>;

    [[nodiscard]] std::uint64_t last_turn(const Display& display, std::size_t tier) const;
    Candidates gather(std::list<Display>& displays, TimePoint now, TimePoint& next_ready) const;
    [[nodiscard]] std::optional<Tier> pick_poll(const Candidates& candidates,
                                                bool only_if_pressing) const;
    [[nodiscard]] std::optional<Tier> pick(const Candidates& candidates) const;

    std::map<DisplayId, std::array<std::uint64_t, tier_count>> last_turns_;
    std::uint64_t turn_ = 0;
    std::uint64_t slots_denied_to_polls_ = 0;
    std::uint64_t polls_denied_to_settings_ = 0;
    std::uint64_t polls_since_background_ = 0;
    bool last_was_warm_up_retry_ = false;
};

}  // namespace d2m

#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/time.hpp"

namespace d2m {

/// Keeps one value that changes without end from pushing all else out of the journal. Each subject
/// may have a burst of events, and after that one a minute. That one is the latest, so the journal
/// always ends with the truth.
class FloodLimit {
public:
    struct Subject {
        std::string display;
        std::string attribute;  ///< Empty for its screen status.

        auto operator<=>(const Subject&) const = default;
    };
    /// The latest event of a subject, and how many were dropped ahead of it.
    struct Delayed {
        Subject subject;
        std::string event;
        std::size_t dropped = 0;
        TimePoint since;
    };

    /// False if the event has to wait. It then takes the place of one that is waiting.
    bool admit(const Subject& subject, const std::string& event, TimePoint now);
    /// With `never`, all that are waiting.
    std::vector<Delayed> take_due(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return wake_at_; }

private:
    /// By subject: when it has its whole burst again.
    std::map<Subject, TimePoint> rested_at_;
    std::map<Subject, Delayed> delayed_;
    TimePoint wake_at_ = never;
    TimePoint tidy_at_ = long_ago;
};

}  // namespace d2m

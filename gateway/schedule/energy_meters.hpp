#pragma once

#include <map>

#include "gateway/journal/stored.hpp"
#include "gateway/settings/settings.hpp"

namespace d2m {

/// Estimates how much energy each display with `watts` has used. Time in which nobody knows whether
/// it is on counts for nothing.
///
/// A total must never fall, although it is published long before it is stored. So after a power
/// cut, it goes on from the most that it could have reached by the next batch.
class EnergyMeters {
public:
    void restore(const StoredState& stored, const WallClock& clock);
    /// Without `watts`, a display keeps its total for when it has them again.
    void follow(const std::string& key, const std::optional<Watts>& watts,
                std::optional<bool> is_on, TimePoint now);
    /// Returns the displays whose totals are to be published again.
    std::vector<std::string> advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return due_; }

    [[nodiscard]] double kilowatt_hours(const std::string& key) const;
    [[nodiscard]] std::vector<StoredEnergy> to_store(bool is_last, TimePoint now) const;

private:
    struct Meter {
        double joules = 0;  ///< At the time `since`.
        TimePoint since;
        double watts = 0;
        double most_watts = 0;
        std::int64_t published_watt_hours = 0;

        [[nodiscard]] double joules_at(TimePoint now) const {
            return joules + (watts * ratio(now - since, 1s));
        }
    };

    std::map<std::string, Meter> meters_;
    TimePoint due_ = never;
};

}  // namespace d2m

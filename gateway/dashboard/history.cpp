#include "gateway/dashboard/history.hpp"

#include <algorithm>

namespace d2m {

void History::add(std::optional<float> degrees, TimePoint now) {
    if (samples_.empty() ? !degrees : samples_.back().degrees == degrees) {
        return;
    }
    // The last sample from before the day still says how the day began.
    const auto first_of_day = std::ranges::upper_bound(samples_, now - 24h, {}, &Sample::time);
    samples_.erase(samples_.begin(), first_of_day - (first_of_day == samples_.begin() ? 0 : 1));
    if (samples_.size() == most_samples) {
        // The two that are closest in time become one, and the peak survives.
        auto closest = samples_.begin();
        for (auto each = closest; each + 2 != samples_.end(); ++each) {
            if (each[2].time - each->time < closest[2].time - closest->time) {
                closest = each;
            }
        }
        closest->degrees = std::max(closest->degrees, closest[1].degrees);
        samples_.erase(closest + 1);
    }
    samples_.push_back({now, degrees});
}

}  // namespace d2m

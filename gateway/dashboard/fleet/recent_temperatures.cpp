#include "gateway/dashboard/fleet/recent_temperatures.hpp"

#include <algorithm>
#include <cmath>

namespace d2m::dashboard {

RecentTemperatures::Sample::Sample(TimePoint time, std::optional<float> degrees)
    : second_(static_cast<std::int32_t>(time.time_since_epoch() / 1s)),
      degrees_(degrees.value_or(NAN)) {}

std::optional<float> RecentTemperatures::Sample::degrees() const {
    return std::isnan(degrees_) ? std::nullopt : std::optional{degrees_};
}

void RecentTemperatures::add(std::optional<float> degrees, TimePoint now) {
    if (samples_.empty() ? !degrees : samples_.back().degrees() == degrees) {
        return;
    }
    // The last sample from before the day still says how the day began.
    const auto first_of_day = std::ranges::upper_bound(samples_, now - 24h, {}, &Sample::time);
    samples_.erase(samples_.begin(), first_of_day - (first_of_day == samples_.begin() ? 0 : 1));
    if (samples_.size() == most_samples) {
        thin_out();
    }
    samples_.reserve(samples_.size() + 1);
    samples_.emplace_back(now, degrees);
}

/// The two that are closest in time become one, and the peak survives. So does a gap, unless there
/// is nothing else to merge.
void RecentTemperatures::thin_out() {
    const auto cost_of = [](auto first) {
        const bool has_gap = !first[0].degrees() || !first[1].degrees();
        return std::pair{has_gap, first[2].time() - first[0].time()};
    };
    auto closest = samples_.begin();
    for (auto each = closest; each + 2 != samples_.end(); ++each) {
        if (cost_of(each) < cost_of(closest)) {
            closest = each;
        }
    }
    *closest = {closest->time(), std::max(closest[0].degrees(), closest[1].degrees())};
    samples_.erase(closest + 1);
}

}  // namespace d2m::dashboard

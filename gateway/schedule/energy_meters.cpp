#include "gateway/schedule/energy_meters.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr Duration longest_unsaved = 5min;
constexpr std::size_t most_meters = 20'000;

std::int64_t whole_watt_hours(double joules) {
    return static_cast<std::int64_t>(joules / 3600);
}

}  // namespace

void EnergyMeters::restore(const StoredState& stored, const WallClock& clock) {
    Duration unsaved = longest_unsaved;
    // The clock of a machine that has just booted does not tell how long ago the last batch was.
    const Duration since_batch = clock.wall - stored.last_alive;
    if (clock.at.time_since_epoch() > longest_unsaved && since_batch >= 0s) {
        unsaved = std::min(unsaved, since_batch);
    }
    for (const StoredEnergy& energy : stored.energy) {
        const double joules = energy.joules + (energy.most_watts * ratio(unsaved, 1s));
        meters_[energy.display] = {
            .joules = joules, .since = clock.at, .published_watt_hours = whole_watt_hours(joules)};
    }
}

void EnergyMeters::follow(const std::string& key, const std::optional<Watts>& watts,
                          std::optional<bool> is_on, TimePoint now) {
    if (!watts && !meters_.contains(key)) {
        return;
    }
    if (meters_.size() >= most_meters) {
        std::erase_if(meters_, [](const auto& entry) { return entry.second.most_watts == 0; });
    }
    Meter& meter = meters_[key];
    meter.joules = meter.joules_at(now);
    meter.since = now;
    meter.most_watts = watts ? watts->on : 0;
    meter.watts = 0;
    if (watts && is_on) {
        meter.watts = *is_on ? watts->on : watts->standby;
    }
    due_ = std::min(due_, now + 10s);
}

std::vector<std::string> EnergyMeters::advance(TimePoint now) {
    std::vector<std::string> risen;
    if (now < due_) {
        return risen;
    }
    // A large site publishes less often: every minute with 10,000 displays.
    due_ = now + 10s + (5ms * static_cast<int>(meters_.size()));
    for (auto& [key, meter] : meters_) {
        const std::int64_t watt_hours = whole_watt_hours(meter.joules_at(now));
        if (meter.most_watts > 0 && watt_hours > meter.published_watt_hours) {
            meter.published_watt_hours = watt_hours;
            risen.push_back(key);
        }
    }
    return risen;
}

double EnergyMeters::kilowatt_hours(const std::string& key) const {
    const auto meter = meters_.find(key);
    return meter != meters_.end() ? static_cast<double>(meter->second.published_watt_hours) / 1000
                                  : 0;
}

std::vector<StoredEnergy> EnergyMeters::to_store(bool is_last, TimePoint now) const {
    std::vector<StoredEnergy> stored;
    stored.reserve(meters_.size());
    for (const auto& [key, meter] : meters_) {
        stored.push_back({key, meter.joules_at(now), is_last ? 0 : meter.most_watts});
    }
    return stored;
}

}  // namespace d2m

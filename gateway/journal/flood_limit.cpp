#include "gateway/journal/flood_limit.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr int burst = 500;
constexpr Duration pace = 1min;

}  // namespace

bool FloodLimit::admit(const Subject& subject, const std::string& event, TimePoint now) {
    if (now >= tidy_at_) {
        tidy_at_ = now + 1h;
        std::erase_if(rested_at_, [&](const auto& entry) { return entry.second <= now; });
    }
    TimePoint& rested_at = rested_at_.try_emplace(subject, now).first->second;
    if (!delayed_.contains(subject) && rested_at < now + ((burst - 1) * pace)) {
        rested_at = std::max(rested_at, now) + pace;
        return true;
    }
    const auto [entry, is_first] =
        delayed_.try_emplace(subject, Delayed{.subject = subject, .since = now});
    entry->second.event = event;
    entry->second.dropped += is_first ? 0 : 1;
    wake_at_ = std::min(wake_at_, now + pace);
    return false;
}

std::vector<FloodLimit::Delayed> FloodLimit::take_due(TimePoint now) {
    std::vector<Delayed> due;
    if (now < wake_at_) {
        return due;
    }
    for (auto& [subject, delayed] : delayed_) {
        rested_at_[subject] += pace;
        due.push_back(std::move(delayed));
    }
    delayed_.clear();
    wake_at_ = never;
    return due;
}

}  // namespace d2m

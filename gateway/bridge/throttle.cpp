#include "gateway/bridge/throttle.hpp"

namespace d2m {
namespace {

constexpr Duration sweep_interval = 10s;

}  // namespace

TimePoint Throttle::free_at(const Message& message) const {
    const auto found = free_at_.find(message.topic);
    return found != free_at_.end() ? found->second : long_ago;
}

void Throttle::hold(Message message) {
    const TimePoint due = free_at(message);
    take(message.topic);
    due_.emplace(due, message.topic);
    Waiting& waiting = waiting_[message.topic];
    waiting = {std::move(message), due};
}

void Throttle::sent(const Message& message, TimePoint now) {
    if (interval_ == 0s || !message.retained) {
        return;
    }
    take(message.topic);
    if (now >= next_sweep_) {
        std::erase_if(free_at_, [&](const auto& entry) { return entry.second <= now; });
        next_sweep_ = now + sweep_interval;
    }
    free_at_[message.topic] = now + interval_;
}

std::optional<Message> Throttle::take(const std::string& topic) {
    auto taken = waiting_.extract(topic);
    if (!taken) {
        return std::nullopt;
    }
    due_.erase({taken.mapped().due, taken.key()});
    return std::move(taken.mapped().message);
}

std::optional<Message> Throttle::take_due(TimePoint time) {
    return !due_.empty() && wake_at() <= time ? take(due_.begin()->second) : std::nullopt;
}

void Throttle::forget(std::string_view start) {
    for (auto next = waiting_.lower_bound(start);
         next != waiting_.end() && next->first.starts_with(start);
         next = waiting_.lower_bound(start)) {
        take(next->first);
    }
}

}  // namespace d2m

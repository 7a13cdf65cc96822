#include "gateway/dashboard/accounts/guesses.hpp"

#include <algorithm>

namespace d2m::dashboard {
namespace {

constexpr int free_guesses = 5;
constexpr Duration first_pause = 30s;
constexpr int most_doublings = 5;
constexpr Duration time_to_forgive = 24h;
constexpr std::size_t most_guessers = 10'000;

}  // namespace

Duration Guesses::wait_for(const Key& key, TimePoint now) const {
    const auto found = records_.find(key);
    if (found == records_.end() || found->second.failures < free_guesses) {
        return {};
    }
    const auto& [failures, last] = found->second;
    const Duration pause = first_pause * (1 << std::min(failures - free_guesses, most_doublings));
    return std::max(last + pause - now, Duration{});
}

void Guesses::failed(const Key& key, TimePoint now) {
    std::erase_if(records_,
                  [&](const auto& each) { return each.second.last + time_to_forgive < now; });
    // A flood of other names pushes out its own kind, and not the record of a long attack.
    if (records_.size() >= most_guessers && !records_.contains(key)) {
        records_.erase(std::ranges::min_element(records_, {}, [](const auto& each) {
            return std::pair{each.second.failures, each.second.last};
        }));
    }
    Record& record = records_[key];
    ++record.failures;
    record.last = now;
}

}  // namespace d2m::dashboard

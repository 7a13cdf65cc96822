#include "gateway/bridge/copy_filter.hpp"

namespace d2m {

bool CopyFilter::is_copy(const Message& message, bool is_doubled, TimePoint now) {
    constexpr std::size_t most_awaited = 10'000;
    if (now > last_doubled_ + 1s || awaited_.size() > most_awaited) {
        awaited_.clear();
    }
    if (!is_doubled && awaited_.empty()) {
        return false;
    }
    const std::size_t hash = std::hash<std::string>{}(message.topic + '\0' + message.payload);
    if (awaited_.erase(hash) > 0) {
        return true;
    }
    if (is_doubled) {
        awaited_.insert(hash);
        last_doubled_ = now;
    }
    return false;
}

}  // namespace d2m

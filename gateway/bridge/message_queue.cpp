#include "gateway/bridge/message_queue.hpp"

#include <algorithm>
#include <iterator>

namespace d2m {

void MessageQueue::push(const Message& message) {
    std::string text = message.topic + message.payload;
    const auto start = std::ranges::mismatch(text, last_pushed_).in1;
    const auto end = std::mismatch(text.rbegin(), std::reverse_iterator{start},
                                   last_pushed_.rbegin(), last_pushed_.rend())
                         .first.base();
    entries_.push_back({static_cast<std::uint32_t>(start - text.begin()),
                        static_cast<std::uint32_t>(text.end() - end),
                        static_cast<std::uint32_t>(end - start),
                        static_cast<std::uint16_t>(message.topic.size()), message.retained});
    middles_.insert(middles_.end(), start, end);
    last_pushed_ = std::move(text);
}

Message MessageQueue::pop() {
    const Entry entry = entries_.front();
    const auto middle_end = middles_.begin() + static_cast<std::ptrdiff_t>(entry.middle);
    last_popped_ = last_popped_.substr(0, entry.same_at_start) +
                   std::string{middles_.begin(), middle_end} +
                   last_popped_.substr(last_popped_.size() - entry.same_at_end);
    entries_.pop_front();
    middles_.erase(middles_.begin(), middle_end);
    return {last_popped_.substr(0, entry.topic_size), last_popped_.substr(entry.topic_size),
            entry.retained};
}

}  // namespace d2m

#include "gateway/bridge/event_feed.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

namespace d2m {

void EventFeed::replay(Seq after, const EventPage& page, std::size_t packet_size) {
    constexpr std::size_t most_waiting = 32;
    constexpr std::size_t most_bytes = std::size_t{64} * 1024;
    constexpr std::size_t envelope = 160;
    if (ready_.size() >= most_waiting) {
        return;
    }
    const std::string topic = topic_start_ + "event-replay";
    std::string events;
    std::size_t count = 0;
    for (const Event& event : page.events | std::views::take(events_per_replay)) {
        const std::size_t size = topic.size() + envelope + events.size() + event.json.size();
        if (count > 0 && size > std::min(packet_size, most_bytes)) {
            break;
        }
        events += count++ == 0 ? "" : ",";
        events += event.json;
    }
    std::string shortfall;
    if (!page.error.empty()) {
        shortfall = fmt::format(R"(,"error":"{}")", page.error);
    } else if (after < page.dropped_until) {
        shortfall = fmt::format(R"(,"dropped_until":{})", page.dropped_until);
    }
    ready_.push_back(
        {topic, fmt::format(R"({{"journal":"{}","events":[{}],"more":{},"events_after":{}{}}})",
                            journal_->id(), events, count < page.events.size(), after, shortfall)});
}

void EventFeed::skip_to_last(Seq count) {
    published_ = std::max(published_, journal_->last() - std::min(count, journal_->last()));
}

std::optional<Message> EventFeed::next() {
    if (!ready_.empty()) {
        Message message = std::move(ready_.front());
        ready_.pop_front();
        return message;
    }
    const Event* event = journal_->next_after(published_);
    if (event == nullptr) {
        return std::nullopt;
    }
    published_ = event->seq;
    return Message{topic_start_ + "event", event->json};
}

}  // namespace d2m

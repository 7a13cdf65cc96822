#pragma once

#include <deque>

#include "gateway/journal/journal.hpp"
#include "gateway/mqtt/message.hpp"

namespace d2m {

/// What is waiting for `bridge/event` and `bridge/event-replay`. It keeps only its place in the
/// journal, so an outage costs no memory, and what the journal still has goes out afterwards.
class EventFeed {
public:
    /// The journal must outlive it.
    explicit EventFeed(const Journal& journal) : journal_(&journal) {}

    /// "<prefix>/<gateway id>/bridge/"
    void set_topic_start(std::string start) { topic_start_ = std::move(start); }
    /// Answers a request for the events after one, with as many as fit into a packet.
    void replay(Seq after, const EventPage& page, std::size_t packet_size);
    /// For a message that the broker may not have got.
    void put_back(Message message) { ready_.push_front(std::move(message)); }
    /// Passes over all but this many of the latest events.
    void skip_to_last(Seq count);
    std::optional<Message> next();

    [[nodiscard]] const std::string& journal_id() const { return journal_->id(); }
    /// The last event that has gone out or has been passed over.
    [[nodiscard]] Seq last_published() const { return published_; }

private:
    const Journal* journal_;
    std::string topic_start_;
    Seq published_ = 0;
    std::deque<Message> ready_;
};

/// A replay has at most this many events. A page with more says that there are more.
inline constexpr std::size_t events_per_replay = 200;

}  // namespace d2m

#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <vector>

#include "gateway/bridge/message_queue.hpp"

namespace d2m {

/// What is waiting to be published, in memory that no outage can grow.
///
/// A retained topic is only marked as changed, and written when its turn comes, so the newest value
/// is the one that goes out. Topics are numbered within *pages*, one for each display, and a page's
/// topics go out together and in order. Results have to be kept whole, up to a limit.
class Outbox {
public:
    /// Writes a topic as it is now; nothing if there is nothing to say yet.
    using Render = std::function<std::optional<Message>(std::size_t page, std::size_t topic)>;

    Outbox(const std::vector<std::size_t>& topics_per_page, std::size_t most_queued_bytes,
           Render render);

    void mark(std::size_t page, std::size_t topic);
    void mark_all();
    /// Starts over with every topic of every page, in order.
    void restart();
    /// Queues a message to follow its page's changes. Beyond the limit, the oldest is dropped.
    void push(std::size_t page, const Message& message);
    /// For a message that the broker may not have got.
    void put_back(Message message) { ready_.push_front(std::move(message)); }
    /// For a message that belongs to no page. It goes ahead of them, unless the connection ends
    /// first.
    void send_early(Message message) { ready_.push_back(std::move(message)); }

    std::optional<Message> pop();

    [[nodiscard]] std::uint64_t dropped() const { return dropped_; }

private:
    struct Page {
        std::vector<bool> changed;
        bool in_line = false;
    };

    void render(std::size_t page);

    Render render_;
    std::vector<Page> pages_;
    std::deque<std::size_t> line_;
    MessageQueue queued_;
    std::deque<Message> ready_;

    std::size_t most_queued_bytes_;
    std::uint64_t dropped_ = 0;
};

}  // namespace d2m

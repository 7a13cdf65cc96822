#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "gateway/bridge/message_queue.hpp"

namespace d2m {

/// One retained topic. Topics are numbered within *pages*, of which each display has one.
struct Slot {
    std::size_t page = 0;
    std::size_t topic = 0;
};

/// What is waiting to be published, in memory that no outage can grow.
///
/// A retained topic is only marked as changed, and written when its turn comes, so the newest value
/// is the one that goes out. A page's topics go out together and in order. Results have to be kept
/// whole, up to a limit, and have a lane of their own so that they need not wait for other pages.
class Outbox {
public:
    /// Writes a topic as it is now; nothing if there is nothing to say yet.
    using Render = std::function<std::optional<Message>(Slot)>;

    Outbox(const std::vector<std::size_t>& topics_per_page, std::size_t most_queued_bytes);

    /// For a new set of pages. `former` has, for each, the page that it continues. Any other page
    /// starts with all its topics marked. Results stay, and those without a page go to the last.
    void repaginate(const std::vector<std::size_t>& topics_per_page,
                    const std::vector<std::optional<std::size_t>>& former);

    void mark(Slot slot);
    void mark_all();
    /// Starts over with every topic of every page, and with these pages first.
    void restart(std::span<const std::size_t> first_pages);
    /// Queues a result to follow its page's changes. Beyond the limit, the oldest is dropped.
    void push(std::size_t page, const Message& message);
    /// For a result that the broker may not have got.
    void put_back(Message message) { result_lane_.push_front(std::move(message)); }

    /// The next result, or a change that has to go before it.
    std::optional<Message> pop_result(const Render& render);
    std::optional<Message> pop_change(const Render& render);

    void set_room(std::size_t most_queued_bytes) {
        most_queued_bytes_ = std::max(most_queued_bytes_, most_queued_bytes);
    }

    [[nodiscard]] bool empty() const {
        return result_lane_.empty() && queued_.empty() && change_lane_.empty() && line_.empty();
    }
    [[nodiscard]] std::uint64_t dropped() const { return dropped_; }

private:
    struct Page {
        std::vector<bool> changed;
        bool in_line = false;
    };

    void mark_page(std::size_t page);
    void write_page(std::size_t page, const Render& render, std::deque<Message>& lane);

    std::vector<Page> pages_;
    std::deque<std::size_t> line_;
    MessageQueue queued_;

    // What has been written and not taken yet. Each lane holds one page, and never the same one.
    std::deque<Message> result_lane_;
    std::size_t result_page_ = 0;
    std::deque<Message> change_lane_;
    std::size_t change_page_ = 0;

    std::size_t most_queued_bytes_;
    std::uint64_t dropped_ = 0;
};

}  // namespace d2m

#pragma once

#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

#include "gateway/bridge/message_queue.hpp"
#include "support/time.hpp"

namespace d2m {

/// The kinds of retained topic, in the order in which they go out. `info` is first, so that the
/// values can be understood. `availability` is last, so that `online` follows the values.
enum class Leaf : std::uint8_t {
    info,
    value,
    state,
    live_power,
    reason,
    screen_status,
    energy,
    health,
    summary,
    week,
    status,
    availability
};

/// One retained topic of a *page*, which is all the topics under one name.
struct Slot {
    Leaf leaf = Leaf::info;
    std::uint16_t attribute = 0;  ///< Of a value.

    auto operator<=>(const Slot&) const = default;
};

/// What is waiting to be published, in memory that no outage can grow.
///
/// A retained topic is only marked as changed, and written when its turn comes, so the newest value
/// is the one that goes out. A page's topics go out together and in order. Results have to be kept
/// whole, up to a limit, and have a lane of their own so that they need not wait for other pages.
class Outbox {
public:
    /// Writes a topic as it is now; nothing if there is nothing to say.
    using Render = std::function<std::optional<Message>(const std::string& page, Slot)>;
    enum class Priority : std::uint8_t { user, schedule };

    void mark(const std::string& page, Slot slot);
    /// The topic goes out with its page's next change or result, or else in a moment.
    void mark_later(const std::string& page, Slot slot, TimePoint now);
    void advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const {
        return later_line_.empty() ? never : later_line_.front().first;
    }
    /// Drops all that is waiting of a page, or of every page. Results stay.
    void forget(const std::string& page);
    void forget_all();
    /// Queues a result to follow its page's changes. Beyond the limit, the oldest is dropped.
    void push(const Message& message, Priority priority = Priority::user);
    /// For a result that the broker may not have got.
    void put_back(Message message) { result_lane_.push_front(std::move(message)); }
    void make_room(std::size_t bytes) { most_queued_bytes_ = std::max(most_queued_bytes_, bytes); }

    /// The next result, or a change that has to go before it.
    std::optional<Message> pop_result(const Render& render);
    /// While the way to the broker `is_narrow` and many pages are waiting, each page's availability
    /// and `state` go ahead of the other pages' single values.
    std::optional<Message> pop_change(const Render& render, bool is_narrow = false);

    [[nodiscard]] bool empty() const {
        return pages_.empty() && result_lane_.empty() && change_lane_.empty() &&
               for_users_.empty() && for_schedules_.empty();
    }
    [[nodiscard]] std::size_t waiting_pages() const { return pages_.size(); }
    [[nodiscard]] std::uint64_t dropped() const { return dropped_; }

private:
    struct Page {
        std::vector<Slot> changed;  ///< In order.
        bool is_in_line = false;
        bool is_put_off = false;
    };

    void stop_waiting(const std::string& page);
    void write_page(const std::string& name, bool puts_off_values, const Render& render,
                    std::deque<Message>& lane);

    std::unordered_map<std::string, Page> pages_;  ///< Only those with a change.
    std::deque<std::string> line_;
    std::deque<std::string> put_off_;
    int pages_since_put_off_ = 0;
    std::unordered_map<std::string, std::vector<Slot>> later_;
    std::deque<std::pair<TimePoint, std::string>> later_line_;
    MessageQueue for_users_;
    MessageQueue for_schedules_;

    // What has been written and not taken yet. The two lanes never hold the same page.
    std::deque<Message> result_lane_;
    std::deque<Message> change_lane_;

    std::size_t most_queued_bytes_ = 0;
    std::uint64_t dropped_ = 0;
};

}  // namespace d2m

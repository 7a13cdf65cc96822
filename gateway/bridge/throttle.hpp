#pragma once

#include <map>
#include <set>

#include "gateway/mqtt/message.hpp"
#include "support/time.hpp"

namespace d2m {

/// Limits how often a retained topic goes out. A message that comes too soon waits, and a newer
/// one takes its place.
class Throttle {
public:
    explicit Throttle(Duration interval) : interval_(interval) {}

    /// The first moment at which a message may go.
    [[nodiscard]] TimePoint free_at(const Message& message) const;
    void hold(Message message);
    /// Any message that was waiting for its topic is out of date.
    void sent(const Message& message, TimePoint now);

    /// A waiting message that may go by this time.
    std::optional<Message> take_due(TimePoint time);
    /// Drops the waiting messages whose topics start like this.
    void forget(std::string_view start);

    [[nodiscard]] TimePoint wake_at() const { return due_.empty() ? never : due_.begin()->first; }

private:
    struct Waiting {
        Message message;
        TimePoint due;
    };

    std::optional<Message> take(const std::string& topic);

    Duration interval_;
    std::map<std::string, TimePoint, std::less<>> free_at_;  ///< By topic.
    TimePoint next_sweep_ = long_ago;
    std::map<std::string, Waiting, std::less<>> waiting_;
    std::set<std::pair<TimePoint, std::string>> due_;
};

}  // namespace d2m

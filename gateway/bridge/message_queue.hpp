#pragma once

#include <cstdint>
#include <deque>

#include "gateway/mqtt/message.hpp"

namespace d2m {

/// Messages in order. Commands can come faster than their results can leave, and those results are
/// much alike. So each is kept as its difference from the last.
class MessageQueue {
public:
    void push(const Message& message);
    /// For a queue that is not empty.
    Message pop();

    [[nodiscard]] bool empty() const { return entries_.empty(); }
    [[nodiscard]] std::size_t bytes() const {
        return (entries_.size() * sizeof(Entry)) + middles_.size();
    }

private:
    /// Of the topic and the payload as one text.
    struct Entry {
        std::uint32_t same_at_start = 0;
        std::uint32_t same_at_end = 0;
        std::uint32_t middle = 0;
        std::uint16_t topic_size = 0;
        bool retained = false;
    };

    std::deque<Entry> entries_;
    std::deque<char> middles_;
    std::string last_pushed_;
    std::string last_popped_;
};

}  // namespace d2m

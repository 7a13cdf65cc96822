#include "gateway/bridge/outbox.hpp"

#include <utility>

namespace d2m {

Outbox::Outbox(const std::vector<std::size_t>& topics_per_page, std::size_t most_queued_bytes,
               Render render)
    : render_(std::move(render)), most_queued_bytes_(most_queued_bytes) {
    pages_.reserve(topics_per_page.size());
    for (const std::size_t topics : topics_per_page) {
        pages_.push_back({std::vector<bool>(topics)});
    }
}

void Outbox::mark(std::size_t page, std::size_t topic) {
    pages_[page].changed[topic] = true;
    if (!std::exchange(pages_[page].in_line, true)) {
        line_.push_back(page);
    }
}

void Outbox::restart() {
    for (const std::size_t page : std::exchange(line_, {})) {
        pages_[page].in_line = false;
    }
    std::erase_if(ready_, [](const Message& message) { return message.retained; });
    mark_all();
}

void Outbox::mark_all() {
    for (std::size_t page = 0; page < pages_.size(); ++page) {
        for (std::size_t topic = 0; topic < pages_[page].changed.size(); ++topic) {
            mark(page, topic);
        }
    }
}

void Outbox::push(std::size_t page, const Message& message) {
    queued_.push(page, message);
    while (queued_.bytes() > most_queued_bytes_) {
        queued_.pop();
        ++dropped_;
    }
}

void Outbox::render(std::size_t page) {
    std::vector<bool>& changed = pages_[page].changed;
    for (std::size_t topic = 0; topic < changed.size(); ++topic) {
        if (!changed[topic]) {
            continue;
        }
        changed[topic] = false;
        if (auto message = render_(page, topic)) {
            ready_.push_back(std::move(*message));
        }
    }
}

std::optional<Message> Outbox::pop() {
    // A result and a page take turns, so that a flood of either leaves room for the other.
    while (ready_.empty() && (!queued_.empty() || !line_.empty())) {
        if (!queued_.empty()) {
            auto [page, message] = queued_.pop();
            render(page);
            ready_.push_back(std::move(message));
        }
        if (!line_.empty()) {
            const std::size_t page = line_.front();
            line_.pop_front();
            pages_[page].in_line = false;
            render(page);
        }
    }
    if (ready_.empty()) {
        return std::nullopt;
    }
    Message message = std::move(ready_.front());
    ready_.pop_front();
    return message;
}

}  // namespace d2m

#include "gateway/bridge/outbox.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

constexpr std::size_t any_page = ~std::size_t{0};

std::optional<Message> take_first(std::deque<Message>& lane) {
    if (lane.empty()) {
        return std::nullopt;
    }
    Message message = std::move(lane.front());
    lane.pop_front();
    return message;
}

}  // namespace

Outbox::Outbox(const std::vector<std::size_t>& topics_per_page, std::size_t most_queued_bytes)
    : most_queued_bytes_(most_queued_bytes) {
    pages_.reserve(topics_per_page.size());
    for (const std::size_t topics : topics_per_page) {
        pages_.push_back({std::vector<bool>(topics)});
    }
}

void Outbox::repaginate(const std::vector<std::size_t>& topics_per_page,
                        const std::vector<std::optional<std::size_t>>& former) {
    Outbox next{topics_per_page, most_queued_bytes_};
    std::vector<std::size_t> new_pages(pages_.size(), topics_per_page.size() - 1);
    for (std::size_t page = 0; page < former.size(); ++page) {
        for (std::size_t topic = 0; topic < topics_per_page[page]; ++topic) {
            if (!former[page] || pages_[*former[page]].changed[topic]) {
                next.mark({page, topic});
            }
        }
        if (former[page]) {
            new_pages[*former[page]] = page;
        }
    }
    while (!queued_.empty()) {
        const auto [page, message] = queued_.pop();
        next.push(new_pages[page], message);
    }
    // What has been written goes out first, since a new page may have the same topics.
    next.result_lane_ = std::move(result_lane_);
    std::ranges::move(change_lane_, std::back_inserter(next.result_lane_));
    next.result_page_ = any_page;
    next.dropped_ = dropped_;
    *this = std::move(next);
}

void Outbox::mark(Slot slot) {
    pages_[slot.page].changed[slot.topic] = true;
    if (!std::exchange(pages_[slot.page].in_line, true)) {
        line_.push_back(slot.page);
    }
}

void Outbox::mark_page(std::size_t page) {
    for (std::size_t topic = 0; topic < pages_[page].changed.size(); ++topic) {
        mark({page, topic});
    }
}

void Outbox::mark_all() {
    for (std::size_t page = 0; page < pages_.size(); ++page) {
        mark_page(page);
    }
}

void Outbox::restart(std::span<const std::size_t> first_pages) {
    for (const std::size_t page : std::exchange(line_, {})) {
        pages_[page].in_line = false;
    }
    change_lane_.clear();
    std::erase_if(result_lane_, [](const Message& message) { return message.retained; });
    for (const std::size_t page : first_pages) {
        mark_page(page);
    }
    mark_all();
}

void Outbox::push(std::size_t page, const Message& message) {
    queued_.push(page, message);
    while (queued_.bytes() > most_queued_bytes_) {
        queued_.pop();
        ++dropped_;
    }
}

void Outbox::write_page(std::size_t page, const Render& render, std::deque<Message>& lane) {
    std::vector<bool>& changed = pages_[page].changed;
    for (std::size_t topic = 0; topic < changed.size(); ++topic) {
        if (!changed[topic]) {
            continue;
        }
        changed[topic] = false;
        if (auto message = render({page, topic})) {
            lane.push_back(std::move(*message));
        }
    }
}

std::optional<Message> Outbox::pop_result(const Render& render) {
    if (result_lane_.empty() && !queued_.empty()) {
        auto [page, message] = queued_.pop();
        result_page_ = page;
        if (change_page_ == page) {
            result_lane_.swap(change_lane_);
        }
        write_page(page, render, result_lane_);
        result_lane_.push_back(std::move(message));
    }
    return take_first(result_lane_);
}

std::optional<Message> Outbox::pop_change(const Render& render) {
    while (change_lane_.empty() && !line_.empty()) {
        change_page_ = line_.front();
        line_.pop_front();
        pages_[change_page_].in_line = false;
        // A newer value must not overtake an older one that is still in the other lane.
        const bool is_behind =
            (change_page_ == result_page_ || result_page_ == any_page) && !result_lane_.empty();
        write_page(change_page_, render, is_behind ? result_lane_ : change_lane_);
    }
    return take_first(change_lane_);
}

}  // namespace d2m

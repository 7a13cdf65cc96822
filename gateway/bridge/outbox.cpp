#include "gateway/bridge/outbox.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

constexpr std::size_t many_pages = 20;
constexpr Duration wait_for_company = 400ms;
/// So that steady changes cannot hold up the values that were put off for ever.
constexpr int most_pages_ahead_of_put_off = 200;

std::optional<Message> take_first(std::deque<Message>& lane) {
    if (lane.empty()) {
        return std::nullopt;
    }
    Message message = std::move(lane.front());
    lane.pop_front();
    return message;
}

std::string_view page_of(const Message& message) {
    const std::string_view start =
        std::string_view{message.topic}.substr(0, message.topic.rfind('/'));
    return start.substr(start.rfind('/') + 1);
}

bool holds(const std::deque<Message>& lane, std::string_view page) {
    return !lane.empty() && page_of(lane.back()) == page;
}

}  // namespace

void Outbox::mark(const std::string& page, Slot slot) {
    Page& marked = pages_[page];
    if (const auto place = std::ranges::lower_bound(marked.changed, slot);
        place == marked.changed.end() || *place != slot) {
        marked.changed.insert(place, slot);
    }
    if (!marked.is_in_line) {
        marked.is_in_line = true;
        line_.push_back(page);
    }
}

void Outbox::mark_later(const std::string& page, Slot slot, TimePoint now) {
    const auto [waiting, is_new] = later_.try_emplace(page);
    if (is_new) {
        later_line_.emplace_back(now + wait_for_company, page);
    }
    if (std::ranges::count(waiting->second, slot) == 0) {
        waiting->second.push_back(slot);
    }
}

void Outbox::stop_waiting(const std::string& page) {
    if (const auto waiting = later_.find(page); waiting != later_.end()) {
        for (const Slot slot : std::exchange(waiting->second, {})) {
            mark(page, slot);
        }
    }
}

void Outbox::advance(TimePoint now) {
    for (; !later_line_.empty() && wake_at() <= now; later_line_.pop_front()) {
        stop_waiting(later_line_.front().second);
        later_.erase(later_line_.front().second);
    }
}

void Outbox::forget(const std::string& page) {
    pages_.erase(page);
    if (const auto waiting = later_.find(page); waiting != later_.end()) {
        waiting->second.clear();
    }
    for (auto* lane : {&result_lane_, &change_lane_}) {
        std::erase_if(*lane,
                      [&](const Message& each) { return each.retained && page_of(each) == page; });
    }
}

void Outbox::forget_all() {
    pages_.clear();
    later_.clear();
    later_line_.clear();
    line_.clear();
    put_off_.clear();
    change_lane_.clear();
    std::erase_if(result_lane_, [](const Message& message) { return message.retained; });
}

void Outbox::push(const Message& message, Priority priority) {
    (priority == Priority::user ? for_users_ : for_schedules_).push(message);
    while (for_users_.bytes() + for_schedules_.bytes() > most_queued_bytes_) {
        (for_users_.bytes() > for_schedules_.bytes() ? for_users_ : for_schedules_).pop();
        ++dropped_;
    }
}

void Outbox::write_page(const std::string& name, bool puts_off_values, const Render& render,
                        std::deque<Message>& lane) {
    stop_waiting(name);
    const auto found = pages_.find(name);
    if (found == pages_.end()) {
        return;
    }
    Page& page = found->second;
    std::vector<Slot> later;
    for (const Slot slot : page.changed) {
        if (puts_off_values && (slot.leaf == Leaf::value || slot.leaf == Leaf::reason ||
                                slot.leaf == Leaf::screen_status)) {
            later.push_back(slot);
        } else if (auto message = render(name, slot)) {
            lane.push_back(std::move(*message));
        }
    }
    if (later.empty()) {
        pages_.erase(found);
        return;
    }
    if (!page.is_put_off) {
        put_off_.push_back(name);
    }
    page = {.changed = std::move(later), .is_put_off = true};
}

std::optional<Message> Outbox::pop_result(const Render& render) {
    MessageQueue& queue = for_users_.empty() ? for_schedules_ : for_users_;
    if (result_lane_.empty() && !queue.empty()) {
        Message result = queue.pop();
        const std::string page{page_of(result)};
        if (holds(change_lane_, page)) {
            result_lane_.swap(change_lane_);
        }
        write_page(page, false, render, result_lane_);
        result_lane_.push_back(std::move(result));
    }
    return take_first(result_lane_);
}

std::optional<Message> Outbox::pop_change(const Render& render, bool is_narrow) {
    while (change_lane_.empty() && !(line_.empty() && put_off_.empty())) {
        const bool catches_up =
            line_.empty() ||
            (!put_off_.empty() && ++pages_since_put_off_ > most_pages_ahead_of_put_off);
        const bool puts_off_values =
            is_narrow && !catches_up && line_.size() + put_off_.size() > many_pages;
        std::deque<std::string>& line = catches_up ? put_off_ : line_;
        const std::string page = std::move(line.front());
        line.pop_front();
        if (catches_up) {
            pages_since_put_off_ = 0;
        }
        // A newer value must not overtake an older one that is still in the other lane.
        write_page(page, puts_off_values, render,
                   holds(result_lane_, page) ? result_lane_ : change_lane_);
    }
    return take_first(change_lane_);
}

}  // namespace d2m

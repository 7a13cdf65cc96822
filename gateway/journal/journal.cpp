#include "gateway/journal/journal.hpp"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

namespace d2m {
namespace {

constexpr Seq room_ahead = 100'000;
constexpr std::string_view event_start = R"({"journal":")";

}  // namespace

Journal::Journal(const StoredState& stored, bool is_stored, std::uint32_t seed)
    : seed_(seed),
      is_stored_(is_stored),
      id_(stored.journal),
      last_(stored.seq_limit),
      limit_(last_),
      saved_(last_),
      complete_after_(last_) {
    if (id_.empty()) {
        take_new_id();
    }
}

/// The events that were held back move to the new journal.
void Journal::take_new_id() {
    const std::string id = fmt::format("{:08x}", seed_++);
    for (Event& event : recent_) {
        if (event.seq > limit_) {
            event.json.replace(event_start.size(), id_.size(), id);
        }
    }
    id_ = id;
    limit_ = is_stored_ ? last_ + room_ahead : std::numeric_limits<Seq>::max();
}

void Journal::add(std::string_view members) {
    ++last_;
    recent_.push_back(
        {last_, fmt::format(R"({}{}","seq":{},{}}})", event_start, id_, last_, members)});
    if (recent_.size() <= capacity_) {
        return;
    }
    complete_after_ = recent_.front().seq;
    recent_.pop_front();
    if (is_stored_ && complete_after_ > saved_) {
        ++lost_;
    }
}

const Event* Journal::next_after(Seq seq) const {
    const auto next = std::ranges::upper_bound(recent_, seq, {}, &Event::seq);
    return next != recent_.end() && next->seq <= limit_ ? &*next : nullptr;
}

bool Journal::is_pressing() const {
    return 2 * (last_ - saved_) >= capacity_ || last_ + (room_ahead / 2) > limit_;
}

void Journal::fill(Batch& batch, bool is_last) const {
    batch.state.journal = id_;
    batch.state.seq_limit = last_ + (is_last ? 0 : room_ahead);
    batch.events.assign(std::ranges::upper_bound(recent_, saved_, {}, &Event::seq), recent_.end());
}

std::size_t Journal::saved(Seq last, Seq limit) {
    saved_ = last;
    limit_ = limit;
    const std::size_t lost = lost_;
    lost_ = 0;
    return lost;
}

void Journal::failed_to_save() {
    if (last_ + (room_ahead / 2) > limit_) {
        take_new_id();
    }
}

}  // namespace d2m

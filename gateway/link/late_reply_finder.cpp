#include "gateway/link/late_reply_finder.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

constexpr Duration longest_lateness = 15s;
constexpr std::size_t most_open_requests = 16;

}  // namespace

void LateReplyFinder::timed_out(const Adapter& adapter, const Request& request, TimePoint sent,
                                ByteView heard) {
    // Noise would pass for a reply that has no checksum.
    if (request.answer != Answer::due || request.resembles_noise || request.is_delegated) {
        return;
    }
    std::erase_if(open_, [&](const Open& open) { return open.until <= sent; });
    if (open_.size() == most_open_requests) {
        open_.erase(open_.begin());
    }
    open_.push_back({&adapter, request, sent, sent + longest_lateness});
    open_.back().stream.feed(heard);
}

std::optional<LateReplyFinder::Found> LateReplyFinder::feed(ByteView bytes, TimePoint now) {
    found_until_.reset();
    std::erase_if(open_, [&](const Open& open) { return open.until <= now; });
    auto oldest = open_.end();
    for (auto open = open_.begin(); open != open_.end(); ++open) {
        Strays strays;
        open->stream.feed(bytes);
        const auto reply = open->adapter->take_reply(open->request, open->stream, strays);
        if (reply && (*reply || reply->error().kind != Refusal::Kind::unreached)) {
            oldest = std::min(oldest, open);
        }
    }
    if (oldest == open_.end()) {
        return std::nullopt;
    }
    const Found found{oldest->request.address, now - oldest->sent};
    found_until_ = oldest->until;
    open_.erase(oldest);
    return found;
}

void LateReplyFinder::move_to(const Adapter& adapter, const Request& request, TimePoint sent) {
    if (const auto until = std::exchange(found_until_, std::nullopt)) {
        open_.push_back({&adapter, request, sent, *until});
    }
}

}  // namespace d2m

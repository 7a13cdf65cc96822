#include "gateway/bus/port/chain.hpp"

#include <algorithm>
#include <cassert>

namespace d2m {

Display& Chain::put(DisplaySettings settings, TimePoint now) {
    for (Display& display : displays) {
        if (display.settings().key == settings.key && !display.is_leaving()) {
            display.update(std::move(settings), now);
            return display;
        }
    }
    displays.emplace_back(DisplayId{added_++}, std::move(settings), polls_, *events_);
    hold_successors();
    return displays.back();
}

/// The display is probably still on the wire, where a broadcast that was meant for the whole chain
/// would reach it after its result has said that nothing was sent.
void Chain::remove(DisplayId id, TimePoint now) {
    at(id).leave(now);
    for (Display& display : displays) {
        display.cancel_broadcasts();
    }
}

const std::list<Display>& Chain::release_leavers(TimePoint now) {
    released_.clear();
    for (auto next = displays.begin(); next != displays.end();) {
        if (const auto display = next++; now >= display->gone_at()) {
            released_.splice(released_.end(), displays, display);
        }
    }
    if (!released_.empty()) {
        hold_successors();
    }
    return released_;
}

void Chain::hold_successors() {
    std::set<Address> taken;
    for (Display& display : displays) {
        display.set_held(!taken.insert(display.settings().address).second);
    }
}

const Display& Chain::at(DisplayId id) const {
    auto found = std::ranges::find(displays, id, &Display::id);
    if (found == displays.end()) {
        found = std::ranges::find(released_, id, &Display::id);
        assert(found != released_.end());
    }
    return *found;
}

Display& Chain::sender_of(const Notification& notification) {
    return *std::next(displays.begin(), static_cast<std::ptrdiff_t>(notification.display));
}

std::vector<Job> Chain::shares_of(const Job& job) const {
    if (job.purpose != Purpose::write) {
        return {};
    }
    std::vector<Job> shares;
    for (const Display& display : displays) {
        auto share = display.share_of(job, at(job.display));
        if (!share) {
            return {};
        }
        shares.push_back(std::move(*share));
    }
    return shares;
}

std::vector<Participant> Chain::participants() const {
    std::vector<Participant> participants;
    participants.reserve(displays.size());
    for (const Display& display : displays) {
        participants.push_back({display.settings().model.get(), display.settings().address});
    }
    return participants;
}

Gaps Chain::gaps(const LineFormat& line) const {
    Gaps strictest;
    for (const Display& display : displays) {
        strictest = with_gaps_for(display.settings(), line, strictest);
    }
    return strictest;
}

}  // namespace d2m

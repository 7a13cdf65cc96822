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

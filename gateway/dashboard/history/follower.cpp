#include "gateway/dashboard/history/follower.hpp"

#include "gateway/dashboard/fleet/freshness.hpp"

namespace d2m::dashboard {
namespace {

constexpr Duration time_for_answer = 3s;
constexpr Duration longest_between_requests = 10min;

}  // namespace

void Follower::heard(const WallClock& now) {
    heard_at_ = now.at;
    is_in_step_ = true;
}

void Follower::take_event(const JournalEvent& event, const WallClock& now) {
    const bool is_news = event.seq > copy_.last_seq();
    copy_.take_event(event, now.time_at(now.at));
    // The gateway sends its backlog again after an outage, and that says nothing of the present.
    if (is_news || event.seq == copy_.last_seq()) {
        heard(now);
    }
}

void Follower::take_health(const std::string& journal, std::int64_t seq, const WallClock& now) {
    heard_at_ = now.at;
    if (journal.empty()) {
        return;
    }
    copy_.take_position(journal, seq);
    if (seq == copy_.last_seq()) {
        heard(now);
        copy_.confirm(now.time_at(now.at));
    }
}

void Follower::take_replay(Replay replay, const WallClock& now) {
    if (!replay.after) {
        replay.after = asked_after_;
    }
    const bool is_for_us = replay.after && replay.after == asked_after_;
    if (replay.has_failed || (replay.has_more && replay.events.empty())) {
        return;
    }
    const bool is_of_use =
        copy_.take_replay(replay, is_for_us ? last_seq_when_asked_ : -1, now.time_at(now.at));
    if (is_of_use && !replay.has_more && replay.after && *replay.after <= copy_.last_seq()) {
        heard(now);
        copy_.confirm(now.time_at(now.at));
    } else if (!is_of_use) {
        is_in_step_ = false;
    }
    const bool has_helped = !replay.has_more || replay.events.back().seq > replay.after;
    if (is_for_us && has_helped) {
        is_waiting_ = false;
        requests_in_vain_ = 0;
        // Two gateways with one id must not make it ask without pause.
        ask_at_ = replay.has_more ? now.at : std::max(now.at, asked_at_ + 100ms);
    }
}

WallTime Follower::known_until(const WallClock& now) const {
    if (!is_in_step_ || !is_up_) {
        return copy_.known_until();
    }
    return now.time_at(health_interval_ ? std::min(now.at, heard_at_ + *health_interval_) : now.at);
}

void Follower::look_at(const Fleet& fleet, const SeenGateway* gateway, const WallClock& now) {
    const bool is_up = gateway != nullptr && freshness_of_gateway(fleet, *gateway).is_live();
    if (!is_up || gateway->outages != outages_) {
        if (is_up_ && is_in_step_) {
            const bool has_last_sign = gateway != nullptr && gateway->last_alive;
            const WallTime last_sign = has_last_sign ? *gateway->last_alive : WallTime::max();
            copy_.confirm(std::max(copy_.known_until(), std::min(known_until(now), last_sign)));
        }
        is_in_step_ = false;
    }
    if (is_up && (!is_up_ || gateway->outages != outages_)) {
        requests_in_vain_ = 0;
        ask_at_ = now.at;
    }
    is_up_ = is_up;
    if (gateway != nullptr) {
        outages_ = gateway->outages;
        health_interval_ = gateway->health->interval;
        const bool is_released = gateway->health->uptime_s && !gateway->health->states_interval;
        has_journal_ = !is_released || copy_.last_seq() > 0;
    }
    const bool is_settled = is_up && is_in_step_ && (!lacks_events() || requests_in_vain_ > 1);
    roll_call_.hold({database_, &copy_, &fleet, gateway, is_settled}, now.time_at(now.at));
}

std::optional<std::int64_t> Follower::next_request(TimePoint now) {
    if (now < ask_at_ || !has_journal_ || !lacks_events() || (!is_up_ && now > heard_at_ + 1min)) {
        return std::nullopt;
    }
    is_waiting_ = false;
    std::vector<std::int64_t> wanted;
    for (const Hole& hole : copy_.open_holes()) {
        wanted.push_back(hole.after);
    }
    if (is_up_ && !is_in_step_) {
        wanted.push_back(copy_.last_seq());
    }
    if (wanted.empty()) {
        return std::nullopt;
    }
    // A gateway that cannot read its disk may still have the later events.
    asked_after_ = wanted[requests_in_vain_ % wanted.size()];
    last_seq_when_asked_ = copy_.last_seq();
    asked_at_ = now;
    ask_at_ = now + std::min(time_for_answer * (1U << std::min<std::size_t>(requests_in_vain_, 10)),
                             longest_between_requests);
    is_waiting_ = requests_in_vain_ == 0;
    ++requests_in_vain_;
    return asked_after_;
}

void Follower::save(bool is_routine, const WallClock& now) {
    // It waits for the end of a long replay, since each rework goes through all later events.
    const bool is_catching_up = now.at < asked_at_ + time_for_answer && requests_in_vain_ <= 1 &&
                                lacks_events() && !copy_.open_holes().empty();
    if (!is_catching_up) {
        copy_.rework();
    }
    copy_.save();
    const bool is_in_step = is_in_step_ && is_up_;
    if (saved_in_step_ != is_in_step || (is_routine && is_in_step)) {
        saved_in_step_ = is_in_step;
        database_->change("UPDATE gateways SET is_in_step = ?, known_until = ? WHERE id = ?",
                          {as_number(is_in_step), known_until(now), copy_.id()});
    }
}

}  // namespace d2m::dashboard

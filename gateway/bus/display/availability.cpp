#include "gateway/bus/display/availability.hpp"

#include <utility>

namespace d2m {
namespace {

constexpr Duration longest_wait_for_telemetry = 5s;
/// A slow display looks like a dead one until its first reply arrives.
constexpr Duration wait_for_evidence = 6s;
constexpr int late_replies_until_warning = 5;

}  // namespace

void Availability::answered(bool has_returned, TimePoint now) {
    silent_since_ = never;
    reason_due_ = never;
    blames_port_ = false;
    suspicion_.clear();
    if (has_returned) {
        announce_by_ = stage_ == Stage::never_online ? now + longest_wait_for_telemetry : now;
    }
}

void Availability::unanswered(std::string reason, TimePoint started) {
    silent_since_ = std::min(silent_since_, started);
    reason_due_ = std::min(reason_due_, started + wait_for_evidence);
    suspicion_ = std::move(reason);
}

void Availability::answered_late(std::string reason) {
    suspicion_ = std::move(reason);
    // A late reply can pass for the reply to the next try, so a slow display may stay online.
    if (!online() || late_replies_while_online_ >= late_replies_until_warning) {
        return;
    }
    if (++late_replies_while_online_ == late_replies_until_warning) {
        state_->note(log::Level::warning,
                     "its replies keep coming after their timeout; raise reply_timeout");
    }
}

void Availability::port_failed(std::string reason, TimePoint now) {
    silent_since_ = std::min(silent_since_, now);
    reason_due_ = long_ago;
    blames_port_ = true;
    suspicion_ = std::move(reason);
}

void Availability::port_recovered() {
    reason_due_ = never;
    blames_port_ = false;
}

TimePoint Availability::advance(bool has_power, bool has_telemetry, TimePoint now) {
    const auto upcoming = [&](TimePoint time) { return time > now ? time : never; };
    if (state_->presence.is_responding) {
        if (awaits_telemetry() && has_power && (has_telemetry || now >= announce_by_)) {
            announce(Stage::online);
        }
        return upcoming(announce_by_);
    }
    announce_by_ = never;
    if (online()) {
        announce(Stage::offline);
    }
    if (now >= reason_due_ && suspicion_ != reason_) {
        give_reason(suspicion_);
    }
    return upcoming(reason_due_);
}

void Availability::announce(Stage stage) {
    stage_ = stage;
    announce_by_ = never;
    if (online() && !reason_.empty()) {
        give_reason("");
    }
    state_->events->displays.push_back({state_->id, AvailabilityChanged{online()}});
    if (online() && logs_) {
        state_->note(log::Level::info, "online");
    }
}

void Availability::give_reason(std::string reason) {
    reason_ = std::move(reason);
    state_->events->displays.push_back({state_->id, ReasonChanged{}});
    if (!reason_.empty() && logs_) {
        state_->note(log::Level::warning,
                     "offline: " + (blames_port_ ? "its port is down" : reason_));
    }
}

}  // namespace d2m

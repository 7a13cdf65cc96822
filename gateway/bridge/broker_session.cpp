#include "gateway/bridge/broker_session.hpp"

#include <ranges>
#include <utility>

#include "support/log.hpp"

namespace d2m {
namespace {

/// A broker that denies reading usually does so by saying nothing.
constexpr Duration sweep_patience = 2s;

}  // namespace

void BrokerSession::connected(Message marker, TimePoint now) {
    disconnected();
    phase_ = Phase::sweeping;
    marker_ = std::move(marker);
    sweep_until_ = now + sweep_patience;
    sweep_saw_anything_ = false;
    // At QoS 0, since a broker queues only so many messages that wait for an acknowledgement.
    set_up_ = {Subscribe{base_topic_ + "/+/+/set"}, Subscribe{sweep_filter(), 0}, marker_};
    outbox_->restart();
}

void BrokerSession::disconnected() {
    phase_ = Phase::down;
    drained_ = false;
    set_up_.clear();
    to_watch_.clear();
    for (auto& [id, request] : std::views::reverse(in_flight_)) {
        if (auto* message = std::get_if<Message>(&request);
            message != nullptr && !message->retained) {
            outbox_->put_back(std::move(*message));
        }
    }
    in_flight_.clear();
}

void BrokerSession::completed(RequestId id, std::string_view error, TimePoint now) {
    const auto entry = in_flight_.extract(id);
    if (entry.empty()) {
        return;
    }
    sweep_until_ = now + sweep_patience;
    if (error.empty()) {
        return;
    }
    if (const auto* subscribe = std::get_if<Subscribe>(&entry.mapped())) {
        if (subscribe->filter == sweep_filter()) {
            sweep_until_ = now;
        } else if (!subscribe->filter.starts_with(base_topic_ + "/")) {
            if (!std::exchange(warned_of_watch_, true)) {
                log::warning(
                    "the broker refused the subscription to {} ({}), so Home Assistant may keep "
                    "removed entities; allow it in the broker's access rules",
                    subscribe->filter, error);
            }
        } else if (subscribe->filter != marker_.topic) {
            log::write(
                log::Level::error,
                fmt::format("the broker refused the subscription to {} ({}), so those commands "
                            "will not arrive; allow it in the broker's access rules",
                            subscribe->filter, error));
        }
    } else if (const auto* message = std::get_if<Message>(&entry.mapped());
               message != nullptr && !std::exchange(warned_of_publish_, true)) {
        log::write(
            log::Level::error,
            fmt::format(
                "the broker refused a message on {} ({}); allow it in the broker's access rules",
                message->topic, error));
    }
}

void BrokerSession::received(const Message& message, TimePoint now) {
    if (phase_ != Phase::sweeping) {
        return;
    }
    if (message.retained && !message.topic.ends_with("/set")) {
        sweep_saw_anything_ = true;
        sweep_until_ = now + sweep_patience;
    } else if (message.topic == marker_.topic && message.payload == marker_.payload) {
        sweep_saw_anything_ = true;
        end_sweep();
    }
}

void BrokerSession::end_sweep() {
    if (!sweep_saw_anything_ && !std::exchange(warned_of_sweep_, true)) {
        log::warning(
            "cannot read {}/# at the broker, so the retained topics of removed displays stay; "
            "allow reading it in the broker's access rules",
            base_topic_);
    }
    phase_ = Phase::subscribing;
    set_up_.insert(set_up_.end(), {Unsubscribe{sweep_filter()}, Subscribe{base_topic_ + "/+/set"},
                                   Subscribe{base_topic_ + "/+/get"}, Subscribe{marker_.topic}});
}

std::optional<BrokerSession::Request> BrokerSession::take_next() {
    if (!set_up_.empty()) {
        Request request = std::move(set_up_.front());
        set_up_.pop_front();
        return request;
    }
    if (phase_ == Phase::subscribing && in_flight_.empty()) {
        phase_ = Phase::live;
    }
    if (phase_ != Phase::live || in_flight_.size() >= most_in_flight) {
        return std::nullopt;
    }
    if (!to_watch_.empty()) {
        Subscribe subscribe{std::move(to_watch_.front()), 0};
        to_watch_.pop_front();
        return subscribe;
    }
    return outbox_->pop();
}

std::optional<BrokerRequest> BrokerSession::next_request(TimePoint now) {
    // Silence means "denied" only from a broker that has answered everything else.
    if (phase_ == Phase::sweeping && now >= sweep_until_) {
        if (in_flight_.empty() && set_up_.empty()) {
            end_sweep();
        } else {
            sweep_until_ = now + sweep_patience;
        }
    }
    auto request = take_next();
    drained_ = !request && phase_ == Phase::live && in_flight_.empty();
    if (!request) {
        return std::nullopt;
    }
    in_flight_.emplace(++last_id_, *request);
    return BrokerRequest{last_id_, std::move(*request)};
}

}  // namespace d2m

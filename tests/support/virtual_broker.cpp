#include "tests/support/virtual_broker.hpp"

#include <algorithm>
#include <stdexcept>

#include "support/text.hpp"

namespace d2m::test {
namespace {

bool matches(std::string_view filter, std::string_view topic) {
    const auto wanted = split(filter, '/');
    const auto levels = split(topic, '/');
    const auto [rest, unmatched] = std::ranges::mismatch(
        wanted, levels, [](auto one, auto level) { return one == "+" || one == level; });
    return rest == wanted.end() ? unmatched == levels.end() : *rest == "#";
}

bool is_wild(std::string_view filter) {
    return filter.find_first_of("+#") != std::string_view::npos;
}

template <typename Packet>
void line_up(std::deque<std::pair<TimePoint, Packet>>& line, TimePoint time, Packet packet) {
    line.emplace_back(line.empty() ? time : std::max(time, line.back().first), std::move(packet));
}

}  // namespace

TimePoint VirtualBroker::next_event() const {
    return std::min({connect_at_, give_up_at_, bridge_->wake_at(),
                     upward_.empty() ? never : std::max(upward_.front().first, frozen_until),
                     downward_.empty() ? never : downward_.front().first});
}

void VirtualBroker::turn(TimePoint now) {
    if (now >= give_up_at_) {
        end({Ending::Kind::other, "a request is unanswered"}, now);
    }
    if (now >= connect_at_) {
        connect(now);
    }
    while (!upward_.empty() && std::max(upward_.front().first, frozen_until) <= now) {
        const BrokerRequest request = std::move(upward_.front().second);
        upward_.pop_front();
        serve(request, now);
    }
    while (!downward_.empty() && downward_.front().first <= now) {
        const Downward packet = std::move(downward_.front().second);
        downward_.pop_front();
        arrive(packet, now);
    }
    while (auto request = bridge_->next_request(now)) {
        if (++in_flight_ > settings.limits.in_flight && settings.announces_limits) {
            throw std::logic_error{"more is in flight than the broker's Receive Maximum"};
        }
        if (const auto* message = std::get_if<Message>(&request->what);
            message != nullptr && on_sent) {
            on_sent(*message);
        }
        line_up(upward_, now + (settings.round_trip / 2), std::move(*request));
    }
    if (bridge_->wake_at() <= now) {
        throw std::logic_error{"the bridge would spin: it asked to be woken in the past"};
    }
}

void VirtualBroker::connect(TimePoint now) {
    connect_at_ = never;
    is_open_ = true;
    ++connections;
    BrokerLimits limits = settings.announces_limits ? settings.limits : BrokerLimits{};
    limits.retained_interval = retained_interval;
    bridge_->connected(limits, now);
}

bool VirtualBroker::takes(const BrokerRequest::What& what) const {
    const BrokerLimits& limits = settings.limits;
    const auto* message = std::get_if<Message>(&what);
    const std::string subject = PendingRequest{.what = what}.subject();
    const bool is_within_limits = message != nullptr
                                      ? packet_size_of(*message) <= limits.packet_size &&
                                            (limits.delivery.retain || !message->retained) &&
                                            message->qos <= limits.delivery.qos
                                      : limits.has_wildcards || !is_wild(subject);
    if (!is_within_limits && settings.announces_limits) {
        throw std::logic_error{"this is past the broker's announced limits: " + subject};
    }
    return is_within_limits &&
           (settings.forbidden.empty() || !subject.starts_with(settings.forbidden));
}

void VirtualBroker::serve(const BrokerRequest& request, TimePoint now) {
    if (!is_open_) {
        return;
    }
    if (!takes(request.what)) {
        has_ever_forbidden = has_ever_forbidden || !settings.forbidden.empty();
        disconnect({Ending::Kind::objection, "the broker closed the connection"}, now);
        return;
    }
    send(request.id, now);
    if (const auto* message = std::get_if<Message>(&request.what)) {
        if (message->topic.ends_with("/result")) {
            unacknowledged_results_.emplace(request.id, *message);
        }
        if (on_published) {
            on_published(*message);
        }
        publish(*message, now);
    } else if (const auto* subscription = std::get_if<Subscribe>(&request.what)) {
        subscribe(subscription->filter, now);
    } else {
        plain_filters_.erase(std::get<Unsubscribe>(request.what).filter);
        wild_filters_.erase(std::get<Unsubscribe>(request.what).filter);
    }
}

void VirtualBroker::subscribe(const std::string& filter, TimePoint now) {
    if (is_wild(filter)) {
        wild_filters_.insert(filter);
    } else {
        plain_filters_.insert(filter);
    }
    const std::string start = filter.substr(0, std::min(filter.find('+'), filter.find("/#")));
    for (auto kept = retained.lower_bound(start);
         kept != retained.end() && kept->first.starts_with(start); ++kept) {
        if (matches(filter, kept->first)) {
            send(Message{kept->first, kept->second, true}, now);
        }
    }
}

void VirtualBroker::send(Downward packet, TimePoint now) {
    if (downward_.size() < settings.queue_size || std::holds_alternative<Ending>(packet)) {
        line_up(downward_, now + (settings.round_trip / 2), std::move(packet));
        return;
    }
    ++dropped;
    if (std::holds_alternative<RequestId>(packet)) {
        give_up_at_ = std::min(give_up_at_, now + 8s);
    }
}

void VirtualBroker::arrive(const Downward& packet, TimePoint now) {
    if (const auto* message = std::get_if<Message>(&packet)) {
        on_delivered(*message);
    } else if (const auto* id = std::get_if<RequestId>(&packet)) {
        --in_flight_;
        unacknowledged_results_.erase(*id);
        bridge_->completed(*id, "", now);
    } else {
        end(std::get<Ending>(packet), now);
    }
}

std::ptrdiff_t VirtualBroker::delivers(std::string_view topic) const {
    return (plain_filters_.contains(topic) ? 1 : 0) +
           std::ranges::count_if(wild_filters_,
                                 [&](const std::string& filter) { return matches(filter, topic); });
}

void VirtualBroker::publish(const Message& message, TimePoint now) {
    if (message.retained && message.payload.empty()) {
        retained.erase(message.topic);
    } else if (message.retained) {
        retained[message.topic] = message.payload;
    }
    const std::ptrdiff_t matching = delivers(message.topic);
    for (auto copies = settings.doubles ? matching : std::min<std::ptrdiff_t>(matching, 1);
         copies > 0; --copies) {
        send(Message{message.topic, message.payload}, now);
    }
}

void VirtualBroker::disconnect(const Ending& ending, TimePoint now) {
    if (is_open_) {
        send(ending, now);
        close(now);
    }
}

void VirtualBroker::close(TimePoint now) {
    plain_filters_.clear();
    wild_filters_.clear();
    if (std::exchange(is_open_, false)) {
        Message will = bridge_->last_will();
        settings.limits.delivery.apply_to(will);
        publish(will, now);
    }
}

void VirtualBroker::end(const Ending& ending, TimePoint now) {
    close(now);
    upward_.clear();
    downward_.clear();
    for (const auto& [id, result] : std::exchange(unacknowledged_results_, {})) {
        if (on_unacknowledged) {
            on_unacknowledged(result);
        }
    }
    in_flight_ = 0;
    give_up_at_ = never;
    // Back-off, and the round trips of TCP and of the login.
    connect_at_ = now + 500ms + (2 * settings.round_trip);
    bridge_->disconnected(ending, now);
}

void VirtualBroker::fail_until(TimePoint time, bool forgets, TimePoint now) {
    end({Ending::Kind::other, "the network failed"}, now);
    connect_at_ = time;
    if (forgets) {
        retained.clear();
    }
}

}  // namespace d2m::test

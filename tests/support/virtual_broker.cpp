#include "tests/support/virtual_broker.hpp"

#include <algorithm>
#include <stdexcept>

#include "support/text.hpp"

namespace d2m::test {
namespace {

bool matches(std::string_view filter, std::string_view topic) {
    if (!filter.contains('+')) {
        return filter == topic;
    }
    return std::ranges::equal(split(filter, '/'), split(topic, '/'), [](auto wanted, auto level) {
        return wanted == "+" || wanted == level;
    });
}

}  // namespace

TimePoint VirtualBroker::next_event() const {
    const TimePoint serve_at =
        requests_.empty() ? never : std::max(requests_.front().first, frozen_until);
    return std::min({connect_at_, serve_at, bridge_->wake_at()});
}

void VirtualBroker::turn(TimePoint now) {
    if (now >= connect_at_) {
        connect_at_ = never;
        bridge_->connected(now);
    }
    while (!requests_.empty() && std::max(requests_.front().first, frozen_until) <= now) {
        const BrokerRequest request = std::move(requests_.front().second);
        requests_.pop_front();
        serve(request, now);
    }
    while (auto request = bridge_->next_request(now)) {
        requests_.emplace_back(now + latency, std::move(*request));
    }
    if (requests_.size() > 20) {
        throw std::logic_error{"more is in flight than Mosquitto's Receive Maximum"};
    }
    if (bridge_->wake_at() <= now) {
        throw std::logic_error{"the bridge would spin: it asked to be woken in the past"};
    }
}

void VirtualBroker::serve(const BrokerRequest& request, TimePoint now) {
    bridge_->completed(request.id, "", now);
    if (const auto* message = std::get_if<Message>(&request.what)) {
        if (on_published) {
            on_published(*message);
        }
        publish(*message);
    } else if (const auto* subscribe = std::get_if<Subscribe>(&request.what)) {
        filters_.insert(subscribe->filter);
        for (const auto& [topic, payload] : retained) {
            if (matches(subscribe->filter, topic)) {
                on_delivered({topic, payload, true});
            }
        }
    } else {
        filters_.erase(std::get<Unsubscribe>(request.what).filter);
    }
}

std::ptrdiff_t VirtualBroker::delivers(std::string_view topic) const {
    return std::ranges::count_if(filters_,
                                 [&](const std::string& filter) { return matches(filter, topic); });
}

void VirtualBroker::publish(const Message& message) {
    if (message.retained && message.payload.empty()) {
        retained.erase(message.topic);
    } else if (message.retained) {
        retained[message.topic] = message.payload;
    }
    // Once for each filter that matches, as some brokers do.
    for (auto copies = delivers(message.topic); copies > 0; --copies) {
        on_delivered({message.topic, message.payload});
    }
}

void VirtualBroker::fail_until(TimePoint time, bool forgets) {
    connect_at_ = time;
    filters_.clear();
    requests_.clear();
    bridge_->disconnected();
    publish(bridge_->last_will());
    if (forgets) {
        retained.clear();
    }
}

}  // namespace d2m::test

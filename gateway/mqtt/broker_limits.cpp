#include "gateway/mqtt/broker_limits.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m {

Delivery Delivery::within(const Delivery& other) const {
    return {retain && other.retain, std::min(qos, other.qos)};
}

std::string Delivery::explain_fallback(const Delivery& weaker) const {
    std::vector<std::string> features;
    std::vector<std::string> keys;
    if (weaker.retain != retain) {
        features.emplace_back("retained messages");
        keys.emplace_back("retain = false");
    }
    if (weaker.qos != qos) {
        features.emplace_back("QoS 1");
        keys.emplace_back("qos = 0");
    }
    return fmt::format(
        "the broker does not take {}, so the gateway does without; set {} in [mqtt] to say so",
        join(features, " or "), join(keys, " and "));
}

void Delivery::apply_to(Message& message) const {
    message.retained = message.retained && retain;
    message.qos = std::min(message.qos, qos);
}

DeliveryLadder::DeliveryLadder(const Delivery& wanted) {
    for (const Delivery& most :
         {wanted, Delivery{false, 1}, Delivery{true, 0}, Delivery{false, 0}}) {
        if (std::ranges::find(rungs_, wanted.within(most)) == rungs_.end()) {
            rungs_.push_back(wanted.within(most));
        }
    }
}

bool DeliveryLadder::worked() {
    if (std::exchange(has_worked_, rung_) == rung_ || rung_ == 0) {
        return true;
    }
    rung_ = 0;
    return false;
}

bool DeliveryLadder::failed() {
    rung_ = std::max(rung_ + 1, has_worked_);
    if (rung_ < rungs_.size()) {
        return true;
    }
    rung_ = 0;
    has_worked_ = 0;
    return false;
}

std::size_t packet_size_of(const Message& message) {
    // The topic's length, the packet's id and the length of the properties take five bytes.
    const std::size_t body = message.topic.size() + message.payload.size() + 5;
    std::size_t header = 2;
    for (std::size_t rest = body >> 7U; rest > 0; rest >>= 7U) {
        ++header;
    }
    return header + body;
}

}  // namespace d2m

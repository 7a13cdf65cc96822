#pragma once

#include <limits>
#include <vector>

#include "gateway/mqtt/message.hpp"
#include "support/time.hpp"

namespace d2m {

/// The features of a message that some brokers do not take.
struct Delivery {
    bool retain = true;
    int qos = 1;

    bool operator==(const Delivery&) const = default;

    /// What both allow.
    [[nodiscard]] Delivery within(const Delivery& other) const;
    /// A sentence for the log that says what `weaker` lacks, and names the keys for it.
    [[nodiscard]] std::string explain_fallback(const Delivery& weaker) const;
    void apply_to(Message& message) const;
};

/// Finds the strongest delivery that a broker takes, when all it does about the others is hang up.
/// It may have hung up for another reason, so a weaker one counts only when the full one has failed
/// both before and after it worked.
class DeliveryLadder {
public:
    explicit DeliveryLadder(const Delivery& wanted);

    /// The one to try.
    [[nodiscard]] const Delivery& current() const { return rungs_[rung_]; }
    /// Returns true if that settles it. Otherwise the full one is to be tried again.
    bool worked();
    /// Returns false if all have failed, and then starts over.
    bool failed();
    /// Goes back to the full one, and remembers which has worked.
    void try_again() { rung_ = 0; }

private:
    std::vector<Delivery> rungs_;
    std::size_t rung_ = 0;
    std::size_t has_worked_ = 0;
};

/// What a broker takes, by the configuration and by what the broker has announced.
struct BrokerLimits {
    static constexpr std::size_t no_limit = std::numeric_limits<std::size_t>::max();

    Delivery delivery;
    std::size_t packet_size = no_limit;
    std::size_t in_flight = no_limit;  ///< Requests that it has not answered yet.
    bool has_wildcards = true;
    Duration retained_interval{};  ///< The least time between two retained messages on one topic.

    bool operator==(const BrokerLimits&) const = default;
};

/// The size of the PUBLISH packet at QoS 1 with MQTT 5, which no other way of sending it exceeds.
std::size_t packet_size_of(const Message& message);

}  // namespace d2m

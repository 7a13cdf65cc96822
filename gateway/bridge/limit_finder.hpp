#pragma once

#include <optional>
#include <set>
#include <span>

#include "gateway/bridge/window.hpp"

namespace d2m {

/// Works out what a broker will not take, when all that it does about it is hang up.
///
/// The requests in flight at a hang-up become suspects, and are then sent one at a time. One that
/// ends the connection again while it is alone is the culprit. If it is the largest so far, the
/// broker is taken to have a size limit, and otherwise its topic is barred. Everything is forgotten
/// when a connection ends in another way, since the broker may have been set up anew.
class LimitFinder {
public:
    /// `probe_topic` is that of the last will, which is always safe to publish after a hang-up.
    explicit LimitFinder(std::string probe_topic) : probe_topic_(std::move(probe_topic)) {}

    /// Returns the limits, narrowed by what has been found out.
    BrokerLimits connected(BrokerLimits limits);
    /// Narrows them further for Home Assistant's documents. A hang-up on one of those may be due to
    /// its topic, so it sets no limit for other messages.
    [[nodiscard]] BrokerLimits for_discovery(BrokerLimits limits) const;
    /// Whether to publish the last will next, to learn whether the broker takes any message.
    [[nodiscard]] bool needs_probe() const;
    [[nodiscard]] const Delivery& delivery() const { return found_.ladder.current(); }
    /// Whether to keep few requests in flight, so that there are few suspects next time.
    [[nodiscard]] bool is_wary(TimePoint now) const;
    [[nodiscard]] bool is_barred(const PendingRequest& request) const;
    [[nodiscard]] bool must_go_alone(const PendingRequest& request) const;

    void taken(const PendingRequest& request);
    void ended(const Ending& ending, std::span<const PendingRequest> in_flight, TimePoint now);

private:
    struct Findings {
        DeliveryLadder ladder;
        bool has_taken_a_message = false;
        std::size_t largest_taken = 0;
        std::size_t packet_size = BrokerLimits::no_limit;
        std::size_t document_size = BrokerLimits::no_limit;
        /// How the broker hangs up on a message that is too large, once that is known.
        std::optional<std::string> reason_for_size;
        std::set<std::string> barred;
        int barred_documents = 0;
        /// At how many hang-ups in a row each was in flight.
        std::map<std::string, int> suspects;

        [[nodiscard]] bool has_size_limit() const {
            return std::min(packet_size, document_size) != BrokerLimits::no_limit;
        }
    };

    void accuse(const PendingRequest& request, int sightings);
    [[nodiscard]] bool is_largest(const PendingRequest& request) const;

    std::string probe_topic_;
    Delivery wanted_;
    Findings found_{DeliveryLadder{wanted_}};
    std::string last_reason_;
    TimePoint last_hang_up_ = long_ago;
};

}  // namespace d2m

#include "gateway/bridge/limit_finder.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "support/log.hpp"

namespace d2m {
namespace {

/// No broker's limit is lower, so a smaller message is never blamed for its size.
constexpr std::size_t smallest_limit = 256;
constexpr int sightings_for_size = 2;
constexpr int sightings_for_topic = 3;
/// After this many, discovery as a whole is taken to be forbidden.
constexpr int most_barred_documents = 2;

/// Background requests come by the thousand, so one stands for all of its kind.
std::string key_of(const PendingRequest& request) {
    const char* const verb = request.message() != nullptr ? "publish" : "subscribe";
    return request.is_background() &&
                   (request.message() == nullptr || request.lane == Lane::housekeeping)
               ? fmt::format("{} in lane {}", verb, std::to_underlying(request.lane))
               : fmt::format("{} {}", verb, request.subject());
}

}  // namespace

BrokerLimits LimitFinder::connected(BrokerLimits limits) {
    if (wanted_ != limits.delivery) {
        wanted_ = limits.delivery;
        found_ = {DeliveryLadder{wanted_}};
    }
    limits.delivery = limits.delivery.within(delivery());
    limits.packet_size = std::min(limits.packet_size, found_.packet_size);
    return limits;
}

BrokerLimits LimitFinder::for_discovery(BrokerLimits limits) const {
    limits.packet_size = std::min(limits.packet_size, found_.document_size);
    return limits;
}

bool LimitFinder::needs_probe() const {
    return !found_.suspects.empty() && !found_.has_taken_a_message;
}

bool LimitFinder::is_wary(TimePoint now) const {
    return !found_.suspects.empty() && now < last_hang_up_ + 1min;
}

bool LimitFinder::is_barred(const PendingRequest& request) const {
    return !found_.barred.empty() &&
           (found_.barred.contains(key_of(request)) ||
            (request.lane == Lane::discovery && found_.barred_documents >= most_barred_documents));
}

bool LimitFinder::is_largest(const PendingRequest& request) const {
    return request.message() != nullptr &&
           packet_size_of(*request.message()) > std::max(found_.largest_taken, smallest_limit);
}

bool LimitFinder::must_go_alone(const PendingRequest& request) const {
    if (found_.suspects.empty()) {
        return found_.has_size_limit() && is_largest(request);
    }
    const auto suspect = found_.suspects.find(key_of(request));
    return (needs_probe() && request.message() != nullptr) || is_largest(request) ||
           (suspect != found_.suspects.end() && suspect->second > 1);
}

void LimitFinder::taken(const PendingRequest& request) {
    if (const Message* message = request.message()) {
        found_.largest_taken = std::max(found_.largest_taken, packet_size_of(*message));
        if (message->retained && !found_.has_taken_a_message) {
            found_.has_taken_a_message = found_.ladder.worked();
            if (!found_.has_taken_a_message) {
                return;
            }
            if (delivery() != wanted_) {
                log::warning("{}", wanted_.explain_fallback(delivery()));
            }
        }
    }
    // Others of its kind may yet be refused.
    if (!found_.suspects.empty() && !(request.is_background() && request.message() == nullptr)) {
        found_.suspects.erase(key_of(request));
    }
}

void LimitFinder::ended(const Ending& ending, std::span<const PendingRequest> in_flight,
                        TimePoint now) {
    if (ending.kind != Ending::Kind::objection || in_flight.empty()) {
        found_ = {DeliveryLadder{wanted_}};
        return;
    }
    const bool was_probing = needs_probe();
    const bool is_alike = last_reason_ == ending.reason;
    last_reason_ = ending.reason;
    last_hang_up_ = now;
    std::map<std::string, int> suspects;
    for (const PendingRequest& request : in_flight) {
        const std::string key = key_of(request);
        suspects[key] = 1 + (is_alike ? found_.suspects[key] : 0);
    }
    found_.suspects = std::move(suspects);
    const PendingRequest& first = in_flight.front();
    if (in_flight.size() > 1) {
        return;
    }
    if (first.message() == nullptr || first.subject() != probe_topic_) {
        accuse(first, found_.suspects.begin()->second);
    } else if (was_probing && is_alike) {
        found_.ladder.failed();
    }
}

void LimitFinder::accuse(const PendingRequest& request, int sightings) {
    if (is_largest(request)) {
        if (sightings < sightings_for_size && found_.reason_for_size != last_reason_) {
            return;
        }
        found_.reason_for_size = last_reason_;
        // Most limits are a power of two, and a guess that is too high costs another hang-up.
        const std::size_t size = packet_size_of(*request.message());
        std::size_t& limit =
            request.lane == Lane::discovery ? found_.document_size : found_.packet_size;
        limit = std::max(found_.largest_taken, std::bit_floor(size - 1));
        log::warning(
            "the broker hangs up on a message of {} bytes on {}, so it probably limits the packet "
            "size, or else forbids that topic; the gateway now sends at most {} bytes. Set "
            "max_packet_size in [mqtt] to the broker's limit, or raise the limit",
            size, request.subject(), limit);
    } else if (sightings >= sightings_for_topic) {
        found_.barred.insert(key_of(request));
        const bool is_document = request.lane == Lane::discovery && request.message() != nullptr;
        const bool is_last = is_document && ++found_.barred_documents == most_barred_documents;
        log::write(log::Level::error,
                   fmt::format("the broker hangs up on each {} {}, so the gateway does without {}; "
                               "allow it in the broker's access rules",
                               request.message() != nullptr ? "message on" : "subscription to",
                               request.subject(), is_last ? "Home Assistant's discovery" : "it"));
    } else {
        return;
    }
    found_.suspects.clear();
}

}  // namespace d2m

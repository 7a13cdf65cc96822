#pragma once

#include <cstdint>
#include <string>
#include <variant>

namespace d2m {

struct Message {
    std::string topic;
    std::string payload;
    /// Outgoing: the broker is to keep it. Incoming: it is one that the broker had kept.
    bool retained = false;

    bool operator==(const Message&) const = default;
};

struct Subscribe {
    std::string filter;
    int qos = 1;
};

struct Unsubscribe {
    std::string filter;
};

using RequestId = std::uintptr_t;

/// Below Mosquitto's Receive Maximum of 20, past which Paho slows to a crawl under MQTT 5.
inline constexpr std::size_t most_in_flight = 16;

/// Something for the MQTT client to do, and to report on under its id.
struct BrokerRequest {
    using What = std::variant<Message, Subscribe, Unsubscribe>;

    RequestId id = 0;
    What what;
};

}  // namespace d2m

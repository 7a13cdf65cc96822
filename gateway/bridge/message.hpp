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

/// Something for the MQTT client to do, and to report on under its id.
struct BrokerRequest {
    RequestId id = 0;
    std::variant<Message, Subscribe, Unsubscribe> what;
};

}  // namespace d2m

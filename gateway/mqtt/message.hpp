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
    int qos = 1;  ///< Only for an outgoing one.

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
    using What = std::variant<Message, Subscribe, Unsubscribe>;

    RequestId id = 0;
    What what;
};

/// Why a connection has ended, or has not come about.
struct Ending {
    enum class Kind : std::uint8_t {
        unreachable,  ///< Nothing answered at the broker's address.
        objection,    ///< The broker hung up, perhaps because of something that it was sent.
        other
    };
    Kind kind = Kind::other;
    std::string reason;  ///< The cause and, where there is one, the fix.
};

}  // namespace d2m

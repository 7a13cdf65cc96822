#pragma once

#include "adapters/adapter.hpp"

namespace d2m {

/// One of the displays on a line.
struct Participant {
    const Model* model = nullptr;
    Address address = 0;
};

/// Something that a display has said without being asked.
struct Notification {
    std::size_t display = 0;  ///< Among the participants.
    ReadId read = 0;
    std::optional<Bytes> data;  ///< As from that read. Nothing if it is only worth reading again.
    bool follows_reply = false;
};

/// Follows all that is said on a connection, for a protocol in which displays say more than their
/// replies. It keeps from an exchange whatever could pass for its reply and is not.
class Listener {
public:
    struct Sorted {
        Bytes for_exchange;
        Bytes late;  ///< What began before the present request, or came after its reply.
        std::vector<Notification> notifications;
        bool has_echo = false;
        bool has_copy = false;       ///< A recent reply has come again.
        bool asks_for_time = false;  ///< The display says that its reply is still to come.
    };

    Listener() = default;
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;
    virtual ~Listener() = default;

    /// The displays on the line have changed. Unless `keeps_request`, the last request's has gone.
    virtual void replace_participants(std::vector<Participant> displays, bool keeps_request) = 0;
    virtual void opened() = 0;
    virtual void sent(const Request& request, TimePoint now) = 0;
    virtual Sorted take(ByteView bytes, TimePoint now) = 0;
};

}  // namespace d2m

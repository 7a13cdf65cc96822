#pragma once

#include <list>

#include "gateway/loop/stream.hpp"
#include "gateway/mqtt/packet.hpp"

namespace d2m {

class PahoClient;

/// Turns requests into packets and packets into answers, for one connection that has logged in.
/// This is all that the rest of the program sees of Paho.
///
/// Paho insists on a socket of its own. Its own TLS and WebSocket code stalls on packed frames,
/// cannot verify an IPv6 address and reports no causes. So its socket leads to a relay on loopback,
/// where it logs in with a random token. It never sees the broker's address or the real login.
class Codec {
public:
    struct Handlers {
        /// Packets for the broker. `at_qos_0` are the requests among them that get no answer.
        std::function<void(std::string_view bytes, const std::vector<RequestId>& at_qos_0)> emitted;
        std::function<void(const Message&)> received;
        /// `error` is empty if the broker agreed.
        std::function<void(RequestId, const std::string& error)> completed;
        std::function<void(const std::string& reason)> failed;
    };

    /// No handler is called from within a member, and none may destroy the codec.
    Codec(EventLoop& loop, bool version_5, Handlers handlers);
    Codec(const Codec&) = delete;
    Codec& operator=(const Codec&) = delete;
    ~Codec() { close(); }

    /// Each request is emitted as one packet, in order, unless it is completed with an error.
    void send(BrokerRequest request);
    /// Takes messages and acknowledgements from the broker.
    void feed(const std::vector<Packet>& packets);
    /// Whether so many messages are on their way to `received` that no more should be fed.
    [[nodiscard]] bool is_full() const;
    /// Whether an acknowledgement has been fed and has not reached `completed` yet.
    [[nodiscard]] bool holds_answers() const { return held_answers_ > 0; }
    /// No handler is called after this, not even for what has been fed already.
    void close();

private:
    /// A connection to the relay. Any process on this machine can make one.
    struct Caller {
        std::optional<Stream> stream;
        std::string heard;
    };

    void start();
    void accept();
    void check_login(Caller& caller, std::string_view bytes);
    void connected();
    void emitted(std::string_view bytes);
    void keep_awake();
    void wake_sender();

    EventLoop* loop_;
    bool version_5_;
    Handlers handlers_;
    std::shared_ptr<PahoClient> client_;
    std::string token_;
    std::optional<Watch> listener_;
    std::list<Caller> callers_;
    Stream* relay_ = nullptr;  ///< The caller that knew the token.

    bool is_connected_ = false;
    std::vector<BrokerRequest> early_requests_;
    std::string early_input_;

    PacketReader reader_{BrokerLimits::no_limit};
    std::deque<RequestId> held_requests_;
    std::deque<std::size_t> held_messages_;  ///< The size of each.
    std::size_t held_bytes_ = 0;
    int held_answers_ = 0;
    Timer start_timer_;
    Timer awake_timer_;
    Timer sender_timer_;
};

}  // namespace d2m

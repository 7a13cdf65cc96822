#include "gateway/mqtt/paho/codec.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "gateway/loop/tcp.hpp"
#include "gateway/mqtt/paho/paho_client.hpp"
#include "support/crypto.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_held_messages = 256;
constexpr std::size_t most_held_bytes = std::size_t{512} * 1024;
constexpr std::size_t most_callers = 16;
constexpr std::size_t longest_login = 256;

constexpr Duration keep_awake_interval = 900ms;
constexpr Duration wake_sender_after = 2ms;
constexpr std::string_view wake_up_topic = "$wake-up";

bool is_wake_up(const Packet& packet) {
    return packet.is_publish_at_qos_0() &&
           std::string_view{packet.body}.substr(2).starts_with(wake_up_topic);
}

/// Paho leaves Nagle's algorithm on, so it holds a packet back until the last is acknowledged.
void acknowledge_at_once(const Stream& stream) {
    const int yes = 1;
    ::setsockopt(stream.descriptor(), IPPROTO_TCP, TCP_QUICKACK, &yes, sizeof yes);
}

}  // namespace

Codec::Codec(EventLoop& loop, bool version_5, Handlers handlers)
    : loop_(&loop),
      version_5_(version_5),
      handlers_(std::move(handlers)),
      start_timer_(loop, [this] { start(); }),
      awake_timer_(loop, [this] { keep_awake(); }),
      sender_timer_(loop, [this] { wake_sender(); }) {
    start_timer_.set(long_ago);
}

void Codec::start() {
    auto listening = listen_tcp("127.0.0.1", 0);
    if (!listening) {
        handlers_.failed("the MQTT client cannot listen on loopback: " + listening.error());
        return;
    }
    listener_.emplace(*loop_, std::move(listening->descriptor), [this] { accept(); });
    token_ = random_hex(16);
    const auto on_connected = [this](bool worked) {
        if (worked) {
            connected();
        } else {
            handlers_.failed("the MQTT client cannot connect on loopback");
        }
    };
    const auto on_received = [this](const Message& message) {
        if (!held_messages_.empty()) {
            held_bytes_ -= held_messages_.front();
            held_messages_.pop_front();
        }
        handlers_.received(message);
    };
    const auto on_completed = [this](RequestId id, const std::string& error) {
        --held_answers_;
        handlers_.completed(id, error);
    };
    client_ = std::make_shared<PahoClient>(
        *loop_, version_5_, PahoClient::Handlers{on_connected, on_received, on_completed});
    client_->connect(listening->port, token_);
}

void Codec::accept() {
    Descriptor socket = accept_tcp(listener_->descriptor());
    if (!socket) {
        return;
    }
    if (callers_.size() == most_callers) {
        callers_.pop_front();
    }
    Caller& caller = callers_.emplace_back();
    const auto on_bytes = [this, &caller](std::string_view bytes) {
        if (relay_ != nullptr) {
            emitted(bytes);
        } else {
            check_login(caller, bytes);
        }
    };
    const auto on_closed = [this](std::error_code /*error*/) {
        if (relay_ != nullptr) {
            handlers_.failed("the MQTT client rejected what the broker sent");
        }
    };
    caller.stream.emplace(*loop_, std::move(socket), Stream::Handlers{on_bytes, on_closed});
}

void Codec::check_login(Caller& caller, std::string_view bytes) {
    caller.heard += bytes;
    if (caller.heard.size() > longest_login) {
        caller.stream.reset();
    } else if (caller.heard.ends_with(token_)) {
        listener_.reset();
        callers_.remove_if([&](const Caller& other) { return &other != &caller; });
        relay_ = &*caller.stream;
        const Packet accepted{Packet::bare(PacketType::connack).first,
                              std::string(version_5_ ? 3 : 2, '\0')};
        relay_->write(accepted.bytes() + early_input_);
        early_input_.clear();
    }
}

void Codec::connected() {
    is_connected_ = true;
    awake_timer_.set(read_clock() + keep_awake_interval);
    for (BrokerRequest& request : early_requests_) {
        send(std::move(request));
    }
    early_requests_.clear();
}

void Codec::send(BrokerRequest request) {
    if (!is_connected_) {
        early_requests_.push_back(std::move(request));
    } else if (const auto sent = client_->send(request); !sent) {
        client_->complete_later(request.id, sent.error());
        ++held_answers_;
    } else {
        held_requests_.push_back(request.id);
        if (held_requests_.size() == 1) {
            sender_timer_.set(read_clock() + wake_sender_after);
        }
    }
}

void Codec::emitted(std::string_view bytes) {
    std::string for_broker;
    std::vector<RequestId> at_qos_0;
    while (const auto packet = reader_.take(bytes).value_or(std::nullopt)) {
        if (packet->type() == PacketType::disconnect || is_wake_up(*packet)) {
            continue;
        }
        for_broker += packet->bytes();
        if (packet->type() == PacketType::puback || held_requests_.empty()) {
            continue;
        }
        if (packet->is_publish_at_qos_0()) {
            at_qos_0.push_back(held_requests_.front());
        }
        held_requests_.pop_front();
    }
    sender_timer_.set(held_requests_.empty() ? never : read_clock() + wake_sender_after);
    handlers_.emitted(for_broker, at_qos_0);
    if (relay_ != nullptr) {
        acknowledge_at_once(*relay_);
    }
}

void Codec::feed(const std::vector<Packet>& packets) {
    std::string bytes;
    for (const Packet& packet : packets) {
        bytes += packet.bytes();
        if (packet.type() == PacketType::publish) {
            held_messages_.push_back(packet.body.size());
            held_bytes_ += packet.body.size();
        } else {
            ++held_answers_;
        }
    }
    if (relay_ != nullptr) {
        relay_->write(bytes);
    } else {
        early_input_ += bytes;
    }
}

bool Codec::is_full() const {
    return held_messages_.size() > most_held_messages || held_bytes_ > most_held_bytes;
}

/// After an idle second, Paho's receiving thread sleeps for 100 ms without watching its socket. A
/// PINGRESP, which it ignores, keeps it from being idle that long.
void Codec::keep_awake() {
    relay_->write(Packet::bare(PacketType::pingresp).bytes());
    awake_timer_.set(read_clock() + keep_awake_interval);
}

/// Paho's sending thread can miss the signal for a new request, and then waits for a second.
/// Another request wakes it, so one is made here and dropped when it is emitted.
void Codec::wake_sender() {
    static_cast<void>(client_->send({0, Message{.topic = std::string{wake_up_topic}, .qos = 0}}));
    sender_timer_.set(read_clock() + (10 * wake_sender_after));
}

void Codec::close() {
    for (Timer* timer : {&start_timer_, &awake_timer_, &sender_timer_}) {
        timer->set(never);
    }
    if (client_) {
        client_->retire();
    }
    client_.reset();
    is_connected_ = false;
    relay_ = nullptr;
    callers_.clear();
    listener_.reset();
}

}  // namespace d2m

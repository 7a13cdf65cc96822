#include "gateway/mqtt/paho_client.hpp"

#include <bit>
#include <deque>
#include <utility>

#include <fmt/format.h>
#include <mqtt/async_client.h>

#include "gateway/loop/stream.hpp"
#include "gateway/loop/tcp.hpp"
#include "gateway/mqtt/reason_codes.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_messages_on_their_way = 256;
constexpr std::size_t most_bytes_on_their_way = std::size_t{512} * 1024;
/// Only so that Paho never throws for want of room. Far fewer are ever in flight.
constexpr int paho_buffer = 10'000;

/// After an idle second, Paho's receiving thread sleeps for 100 ms without watching its socket. A
/// PINGRESP, which it ignores, keeps it from being idle that long.
constexpr Duration keep_awake_interval = 900ms;
/// Paho's sending thread can miss the signal for a new request, and then waits for a second.
/// Another request wakes it, so one is made on this topic and dropped when it is emitted.
constexpr std::string_view nudge_topic = "$nudge";
constexpr Duration nudge_after = 3ms;

int paho_version(const MqttConfig& config) {
    return config.version_5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1;
}

mqtt::connect_options connect_options(const MqttConfig& config,
                                      const std::optional<Message>& last_will) {
    mqtt::connect_options options;
    options.set_mqtt_version(paho_version(config));
    if (config.version_5) {
        options.set_clean_start(true);
    } else {
        options.set_clean_session(true);
    }
    options.set_keep_alive_interval(config.keepalive);
    if (config.username) {
        options.set_user_name(*config.username);
    }
    if (config.password) {
        options.set_password(*config.password);
    }
    if (last_will) {
        options.set_will(mqtt::will_options{last_will->topic, last_will->payload, last_will->qos,
                                            last_will->retained});
    }
    return options;
}

/// Destroying Paho's last client waits for its threads to end, which would hold up the event loop.
void keep_paho_running() {
    static const auto* const idle_client = new mqtt::async_client{"tcp://127.0.0.1:1", "idle"};
    static_cast<void>(idle_client);
}

}  // namespace

class PahoClient::State : public std::enable_shared_from_this<State> {
public:
    State(EventLoop& loop, bool version_5, Handlers handlers)
        : loop_(&loop),
          version_5_(version_5),
          handlers_(std::move(handlers)),
          awake_timer_(loop, [this] { keep_awake(); }),
          nudge_timer_(loop, [this] { nudge(); }),
          connect_listener_([this](const mqtt::token& /*token*/, bool worked) {
              post([this, worked] { worked ? connected() : fail(); });
          }),
          request_listener_(
              [this](const mqtt::token& token, bool worked) { completed(token, worked); }) {}

    void start(const MqttConfig& config, const std::optional<Message>& last_will) {
        auto listening = listen_tcp(*loop_, "127.0.0.1", 0);
        if (!listening) {
            fail_later("the MQTT client cannot listen on loopback: " + listening.error());
            return;
        }
        listener_.emplace(*loop_, std::move(listening->descriptor), [this] { accept(); });
        try {
            keep_paho_running();
            client_.emplace(fmt::format("tcp://127.0.0.1:{}", listening->port), config.client_id,
                            mqtt::create_options{paho_version(config), paho_buffer});
            client_->set_message_callback([this](const mqtt::const_message_ptr& message) {
                post([this, copy = Message{message->get_topic(), message->get_payload(),
                                           message->is_retained()}] { received(copy); });
            });
            client_->connect(connect_options(config, last_will), nullptr, connect_listener_);
        } catch (const mqtt::exception& error) {
            fail_later(fmt::format("the MQTT client does not take the settings in [mqtt]: {}",
                                   error.what()));
        }
    }

    std::expected<void, std::string> send(const BrokerRequest& request) {
        void* const context = std::bit_cast<void*>(request.id);
        try {
            if (const auto* message = std::get_if<Message>(&request.what)) {
                auto copy = mqtt::make_message(message->topic, message->payload, message->qos,
                                               message->retained);
                message->qos == 0 ? client_->publish(std::move(copy))
                                  : client_->publish(std::move(copy), context, request_listener_);
            } else if (const auto* subscribe = std::get_if<Subscribe>(&request.what)) {
                client_->subscribe(subscribe->filter, subscribe->qos, context, request_listener_);
            } else {
                client_->unsubscribe(std::get<Unsubscribe>(request.what).filter, context,
                                     request_listener_);
            }
        } catch (const mqtt::exception& error) {
            return std::unexpected(error.what());
        }
        if (not_yet_emitted_++ == 0) {
            nudge_timer_.set(read_clock() + nudge_after);
        }
        return {};
    }

    void feed(const std::vector<Packet>& packets) {
        std::string bytes;
        for (const Packet& packet : packets) {
            bytes += packet.bytes();
            if (packet.type() == PacketType::publish) {
                on_their_way_.push_back(packet.body.size());
                bytes_on_their_way_ += packet.body.size();
            }
        }
        if (stream_) {
            stream_->write(bytes);
        }
    }

    [[nodiscard]] bool is_full() const {
        return on_their_way_.size() > most_messages_on_their_way ||
               bytes_on_their_way_ > most_bytes_on_their_way;
    }

    void close() {
        is_closed_ = true;
        listener_.reset();
        stream_.reset();
        awake_timer_.set(never);
        nudge_timer_.set(never);
    }

private:
    class Listener final : public mqtt::iaction_listener {
    public:
        explicit Listener(std::function<void(const mqtt::token&, bool)> on_done)
            : on_done_(std::move(on_done)) {}

    private:
        void on_success(const mqtt::token& token) override { on_done_(token, true); }
        void on_failure(const mqtt::token& token) override { on_done_(token, false); }

        std::function<void(const mqtt::token&, bool)> on_done_;
    };

    template <typename Work>
    void post(Work work) {
        loop_->post([alive = weak_from_this(), work = std::move(work)] {
            if (const auto self = alive.lock(); self && !self->is_closed_) {
                work();
            }
        });
    }

    void fail_later(const std::string& reason) {
        post([this, reason] { handlers_.failed(reason); });
    }

    void fail() const { handlers_.failed("the MQTT client rejected what the broker sent"); }

    void accept() {
        Descriptor socket = accept_from_this_process(listener_->descriptor());
        if (socket) {
            listener_.reset();
            stream_.emplace(*loop_, std::move(socket),
                            Stream::Handlers{[this](std::string_view bytes) { emitted(bytes); },
                                             [this](const std::string& /*reason*/) { fail(); }});
        }
    }

    void connected() {
        awake_timer_.set(read_clock() + keep_awake_interval);
        handlers_.connected();
    }

    void emitted(std::string_view bytes) {
        std::vector<Packet> packets;
        while (auto packet = reader_.take(bytes).value_or(std::nullopt)) {
            const PacketType type = packet->type();
            if (type == PacketType::pingreq) {
                feed({Packet::bare(PacketType::pingresp)});
            } else if (type != PacketType::disconnect && !is_nudge(*packet)) {
                not_yet_emitted_ -= type != PacketType::puback && not_yet_emitted_ > 0 ? 1 : 0;
                packets.push_back(std::move(*packet));
            }
        }
        nudge_timer_.set(not_yet_emitted_ > 0 ? read_clock() + nudge_after : never);
        handlers_.emitted(packets);
    }

    void received(const Message& message) {
        if (!on_their_way_.empty()) {
            bytes_on_their_way_ -= on_their_way_.front();
            on_their_way_.pop_front();
        }
        handlers_.received(message);
    }

    /// Runs on one of Paho's threads.
    void completed(const mqtt::token& token, bool worked) {
        // A refusal is a code from 80h up: MQTT 5's reason, or what a 3.1.1 subscription returns.
        // Any other failure is Paho's own, and means that the connection is gone.
        const int code =
            version_5_ ? static_cast<int>(token.get_reason_code()) : token.get_return_code();
        if (worked || code >= 0x80) {
            post([this, id = std::bit_cast<RequestId>(token.get_user_context()), worked, code] {
                handlers_.completed(id, worked ? "" : describe_refusal(code));
            });
        }
    }

    void keep_awake() {
        feed({Packet::bare(PacketType::pingresp)});
        awake_timer_.set(read_clock() + keep_awake_interval);
    }

    static bool is_nudge(const Packet& packet) {
        return packet.is_publish_at_qos_0() &&
               std::string_view{packet.body}.substr(2).starts_with(nudge_topic);
    }

    void nudge() {
        try {
            client_->publish(mqtt::make_message(std::string{nudge_topic}, "", 0, false));
            nudge_timer_.set(read_clock() + (10 * nudge_after));
        } catch (const mqtt::exception&) {
            fail();
        }
    }

    EventLoop* loop_;
    bool version_5_;
    bool is_closed_ = false;
    Handlers handlers_;
    std::optional<Watch> listener_;
    std::optional<Stream> stream_;
    PacketReader reader_{BrokerLimits::no_limit};
    std::size_t not_yet_emitted_ = 0;
    std::deque<std::size_t> on_their_way_;  ///< The size of each message.
    std::size_t bytes_on_their_way_ = 0;
    Timer awake_timer_;
    Timer nudge_timer_;
    Listener connect_listener_;
    Listener request_listener_;
    std::optional<mqtt::async_client> client_;  ///< Last, so that it ends before what it calls.
};

PahoClient::PahoClient(EventLoop& loop, const MqttConfig& config,
                       const std::optional<Message>& last_will, Handlers handlers)
    : state_(std::make_shared<State>(loop, config.version_5, std::move(handlers))) {
    state_->start(config, last_will);
}

PahoClient::~PahoClient() = default;

std::expected<void, std::string> PahoClient::send(const BrokerRequest& request) {
    return state_->send(request);
}

void PahoClient::feed(const std::vector<Packet>& packets) {
    state_->feed(packets);
}

bool PahoClient::is_full() const {
    return state_->is_full();
}

void PahoClient::close() {
    state_->close();
}

}  // namespace d2m

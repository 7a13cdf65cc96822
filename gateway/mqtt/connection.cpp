#include "gateway/mqtt/connection.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "gateway/mqtt/reason_codes.hpp"

namespace d2m {
namespace {

constexpr Duration login_timeout = 10s;
constexpr Duration time_for_last_answers = 250ms;

/// What a port that does not speak MQTT is likely to speak, by the first byte of its answer.
std::string explain_strange_answer(char first) {
    constexpr char tls_alert = 0x15;
    if (first == tls_alert) {
        return "the login failed: the port answers in TLS; start the url with mqtts://";
    }
    if (first == 'H') {
        return "the login failed: the port answers in HTTP; start the url with ws:// or wss://, or "
               "give the broker's MQTT port";
    }
    return "the login failed: the answer is not MQTT; check the port number";
}

std::string_view other_schemes(const MqttConfig& config) {
    if (config.uses_websocket) {
        return "check the path in the url, and the broker's log";
    }
    return config.uses_tls ? "if that port is for WebSocket, start the url with wss://, and "
                             "otherwise see the broker's log"
                           : "if that port uses TLS, start the url with mqtts://, and if it is for "
                             "WebSocket, with ws://";
}

}  // namespace

Connection::Connection(EventLoop& loop, const MqttConfig& config, const Route& route,
                       std::optional<Message> last_will, BrokerHandlers handlers)
    : loop_(&loop),
      config_(&config),
      last_will_(std::move(last_will)),
      handlers_(std::move(handlers)),
      limits_(config.limits),
      reader_(config.longest_incoming),
      timer_(loop, [this] { ending_ ? finish() : check_pulse(); }),
      channel_(loop, config, route,
               {.opened = [this] { log_in(); },
                .received = [this](std::string_view bytes) { from_broker(bytes); },
                .ended = [this](const Ending& ending) { channel_ended(ending); }}) {}

void Connection::log_in() {
    timer_.set(read_clock() + login_timeout);
    paho_.emplace(
        *loop_, *config_, last_will_,
        PahoClient::Handlers{
            .emitted = [this](const std::vector<Packet>& packets) { to_broker(packets); },
            .connected =
                [this] {
                    --answers_in_paho_;
                    handlers_.connected(limits_);
                },
            .received =
                [this](const Message& message) {
                    channel_.set_paused(paho_->is_full());
                    if (!ending_) {
                        handlers_.received(message);
                    }
                },
            .completed =
                [this](RequestId id, const std::string& error) {
                    complete(id, error);
                    if (--answers_in_paho_ == 0 && ending_) {
                        timer_.set(long_ago);
                    }
                },
            .failed = [this](const std::string& reason) { end({Ending::Kind::other, reason}); }});
}

void Connection::send(BrokerRequest request) {
    if (!pulse_) {
        return;
    }
    auto* message = std::get_if<Message>(&request.what);
    if (message != nullptr) {
        limits_.delivery.apply_to(*message);
    } else if (auto* subscribe = std::get_if<Subscribe>(&request.what)) {
        subscribe->qos = std::min(subscribe->qos, limits_.delivery.qos);
    }
    pulse_->asked(request.id, read_clock());
    if (ending_) {
        return;
    }
    if (pulse_->wake_at() < check_at_) {
        check_at(pulse_->wake_at());
    }
    const auto sent =
        message != nullptr && packet_size_of(*message) > limits_.packet_size
            ? std::unexpected(fmt::format("it takes no packet over {} bytes", limits_.packet_size))
            : paho_->send(request);
    if (!sent) {
        refused_.emplace_back(request.id, sent.error());
        check_at(long_ago);
    } else if (message != nullptr && message->qos == 0) {
        at_qos_0_.push_back(request.id);
    }
}

void Connection::to_broker(const std::vector<Packet>& packets) {
    for (const Packet& packet : packets) {
        channel_.send(packet.bytes());
        if (packet.is_publish_at_qos_0() && !at_qos_0_.empty()) {
            pulse_->confirm_by_ping(at_qos_0_.front());
            at_qos_0_.pop_front();
        }
    }
    if (pulse_) {
        const TimePoint now = read_clock();
        if (!packets.empty()) {
            pulse_->sent(now);
        }
        if (pulse_->take_ping(now)) {
            channel_.send(Packet::bare(PacketType::pingreq).bytes());
        }
    }
    channel_.flush();
}

void Connection::from_broker(std::string_view bytes) {
    if (!std::exchange(has_heard_, true) &&
        Packet{static_cast<std::uint8_t>(bytes.front())}.type() != PacketType::connack) {
        end({Ending::Kind::other, explain_strange_answer(bytes.front())});
    }
    std::vector<Packet> for_paho;
    while (!bytes.empty() && !ending_) {
        auto packet = reader_.take(bytes);
        if (!packet) {
            end({Ending::Kind::other, "the broker does not keep to MQTT: " + packet.error()});
        } else if (*packet && take_packet(**packet)) {
            answers_in_paho_ += (*packet)->type() == PacketType::publish ? 0 : 1;
            for_paho.push_back(std::move(**packet));
        }
    }
    if (pulse_) {
        pulse_->heard(read_clock());
        paho_->feed(for_paho);
        channel_.set_paused(paho_->is_full());
    }
}

/// Returns true if the packet is for Paho.
bool Connection::take_packet(const Packet& packet) {
    if (!pulse_) {
        take_connack(packet);
        return !ending_;
    }
    switch (packet.type()) {
        case PacketType::publish:
        case PacketType::puback:
        case PacketType::suback:
        case PacketType::unsuback:
            return true;
        case PacketType::pingresp:
            for (const RequestId id : pulse_->ping_answered(read_clock())) {
                complete(id, "");
            }
            check_pulse();
            return false;
        case PacketType::disconnect:
            end(explain_disconnect(read_broker_word(packet).value_or(BrokerWord{.code = 0x80})));
            return false;
        default:
            end({Ending::Kind::other,
                 fmt::format("the broker does not keep to MQTT: it sent a packet of type {}",
                             std::to_underlying(packet.type()))});
            return false;
    }
}

void Connection::take_connack(const Packet& packet) {
    const auto word = read_broker_word(packet);
    if (!word) {
        end({Ending::Kind::other, explain_strange_answer(0)});
        return;
    }
    if (word->code != 0) {
        end(explain_refused_login(*word));
        return;
    }
    const BrokerLimits& announced = word->limits;
    limits_ = {limits_.delivery.within(announced.delivery),
               std::min(limits_.packet_size, announced.packet_size), announced.in_flight,
               announced.has_wildcards};
    // A keepalive of 0 means that the broker needs none, but we still want to notice a dead one.
    const Duration keepalive = word->keepalive.value_or(0s);
    pulse_.emplace(keepalive > 0s ? keepalive : config_->keepalive, read_clock());
    check_at(pulse_->wake_at());
}

void Connection::complete(RequestId id, const std::string& error) {
    pulse_->answered(id);
    handlers_.completed(id, error);
}

/// Traffic mostly puts the pulse's deadlines off, and then the timer is left to run out.
void Connection::check_at(TimePoint time) {
    check_at_ = time;
    timer_.set(time);
}

void Connection::check_pulse() {
    if (!pulse_) {
        end({Ending::Kind::unreachable,
             fmt::format("the login failed: the server does not answer; {}",
                         other_schemes(*config_))});
        return;
    }
    for (const auto& [id, error] : std::exchange(refused_, {})) {
        complete(id, error);
    }
    if (const auto failure = pulse_->failure(read_clock())) {
        end({Ending::Kind::other, *failure});
    }
    to_broker({});
    if (!ending_) {
        check_at(refused_.empty() ? pulse_->wake_at() : long_ago);
    }
}

void Connection::channel_ended(Ending ending) {
    if (!pulse_ && ending.kind == Ending::Kind::objection) {
        ending.reason = fmt::format("the login failed: the server hung up without an answer; {}",
                                    other_schemes(*config_));
    }
    end(ending);
}

void Connection::close() {
    if (pulse_) {
        channel_.send(Packet::bare(PacketType::disconnect).bytes());
        channel_.flush();
    }
    hang_up();
}

void Connection::hang_up() {
    end({});
    shut();
}

/// The answers that came before the end are reported first. That tells the user which request the
/// broker hung up on, and keeps results from being sent twice.
void Connection::end(const Ending& ending) {
    if (!ending_) {
        ending_ = ending;
        channel_.close();
        timer_.set(answers_in_paho_ > 0 ? read_clock() + time_for_last_answers : long_ago);
    }
}

void Connection::finish() {
    shut();
    handlers_.ended(*ending_);
}

void Connection::shut() {
    timer_.set(never);
    if (paho_) {
        paho_->close();
    }
}

}  // namespace d2m

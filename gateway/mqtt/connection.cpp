#include "gateway/mqtt/connection.hpp"

#include <algorithm>
#include <cassert>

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
      timer_(loop, [this] { time_is_up(); }),
      channel_(loop, config, route,
               {.opened = [this] { log_in(); },
                .received = [this](std::string_view bytes) { from_broker(bytes); },
                .ended =
                    [this](const Ending& ending) {
                        if (phase_ == Phase::logging_in && ending.kind == Ending::Kind::objection) {
                            end({ending.kind,
                                 fmt::format(
                                     "the login failed: the server hung up without an answer; {}",
                                     other_schemes(*config_))});
                        }
                        end(ending);
                    }}) {}

void Connection::log_in() {
    const auto connect = connect_packet(*config_, last_will_);
    if (!connect) {
        end({Ending::Kind::other,
             "the user name or the password is longer than MQTT's 65,535 bytes; check them in "
             "[mqtt]"});
        return;
    }
    phase_ = Phase::logging_in;
    timer_.set(read_clock() + login_timeout);
    channel_.send(connect->bytes());
    channel_.flush();
}

void Connection::from_broker(std::string_view bytes) {
    if (!has_heard_ &&
        Packet{static_cast<std::uint8_t>(bytes.front())}.type() != PacketType::connack) {
        end({Ending::Kind::other, explain_strange_answer(bytes.front())});
    }
    has_heard_ = true;
    std::vector<Packet> for_codec;
    while (!bytes.empty() && phase_ < Phase::ending) {
        auto packet = reader_.take(bytes);
        if (!packet) {
            end({Ending::Kind::other, "the broker does not keep to MQTT: " + packet.error()});
        } else if (*packet && phase_ == Phase::logging_in) {
            take_connack(**packet);
        } else if (*packet && !take_packet(**packet)) {
            for_codec.push_back(std::move(**packet));
        }
    }
    if (codec_) {
        keep_alive_->heard(read_clock());
        codec_->feed(for_codec);
        channel_.set_paused(codec_->is_full());
    }
}

void Connection::take_connack(const Packet& packet) {
    const auto word = read_broker_word(packet);
    if (!word || word->code != 0) {
        end(word ? explain_refused_login(*word)
                 : Ending{Ending::Kind::other, explain_strange_answer(0)});
        return;
    }
    const BrokerLimits& announced = word->limits;
    limits_ = {limits_.delivery.within(announced.delivery),
               std::min(limits_.packet_size, announced.packet_size), announced.in_flight,
               announced.has_wildcards, limits_.retained_interval};
    // A keepalive of 0 means that the broker needs none, but we still want to notice a dead one.
    const Duration keepalive = word->keepalive.value_or(0s);
    keep_alive_.emplace(keepalive > 0s ? keepalive : config_->keepalive, read_clock());
    timer_.set(keep_alive_->wake_at());
    const auto on_received = [this](const Message& message) {
        channel_.set_paused(codec_->is_full());
        if (phase_ == Phase::open) {
            handlers_.received(message);
        }
    };
    codec_.emplace(
        *loop_, config_->version_5,
        Codec::Handlers{std::bind_front(&Connection::to_broker, this), on_received,
                        std::bind_front(&Connection::complete, this),
                        [this](const std::string& reason) { end({Ending::Kind::other, reason}); }});
    phase_ = Phase::open;
    handlers_.connected(limits_);
}

/// Returns false if the packet is for the codec.
bool Connection::take_packet(const Packet& packet) {
    switch (packet.type()) {
        case PacketType::publish:
        case PacketType::puback:
        case PacketType::suback:
        case PacketType::unsuback:
            return false;
        case PacketType::pingresp:
            for (const RequestId id : keep_alive_->ping_answered(read_clock())) {
                complete(id, "");
            }
            keep_alive();
            return true;
        case PacketType::disconnect:
            end(explain_disconnect(read_broker_word(packet).value_or(BrokerWord{.code = 0x80})));
            return true;
        default:
            end({Ending::Kind::other,
                 fmt::format("the broker does not keep to MQTT: it sent a packet of type {}",
                             std::to_underlying(packet.type()))});
            return true;
    }
}

void Connection::send(BrokerRequest request) {
    assert(keep_alive_);
    keep_alive_->asked(request.id, read_clock());
    if (phase_ != Phase::open) {
        return;
    }
    auto* message = std::get_if<Message>(&request.what);
    if (message != nullptr) {
        limits_.delivery.apply_to(*message);
    } else if (auto* subscribe = std::get_if<Subscribe>(&request.what)) {
        subscribe->qos = std::min(subscribe->qos, limits_.delivery.qos);
    }
    if (message != nullptr && packet_size_of(*message) > limits_.packet_size) {
        too_large_.push_back(request.id);
    } else {
        codec_->send(std::move(request));
    }
    timer_.set(too_large_.empty() ? keep_alive_->wake_at() : long_ago);
}

void Connection::to_broker(std::string_view bytes, const std::vector<RequestId>& at_qos_0) {
    if (!bytes.empty()) {
        channel_.send(bytes);
        keep_alive_->sent(read_clock());
    }
    for (const RequestId id : at_qos_0) {
        keep_alive_->confirm_by_ping(id);
    }
    if (keep_alive_->take_ping(read_clock())) {
        channel_.send(Packet::bare(PacketType::pingreq).bytes());
    }
    channel_.flush();
}

void Connection::complete(RequestId id, const std::string& error) {
    keep_alive_->answered(id);
    if (phase_ == Phase::ending && !codec_->holds_answers()) {
        timer_.set(long_ago);
    }
    if (phase_ != Phase::closed) {
        handlers_.completed(id, error);
    }
}

void Connection::time_is_up() {
    if (phase_ == Phase::logging_in) {
        end({Ending::Kind::unreachable,
             fmt::format("the login failed: the server does not answer; {}",
                         other_schemes(*config_))});
    } else if (phase_ == Phase::open) {
        keep_alive();
    } else if (codec_ && codec_->holds_answers() && read_clock() < last_answers_until_) {
        timer_.set(last_answers_until_);
    } else {
        hang_up();
        handlers_.ended(ending_);
    }
}

void Connection::keep_alive() {
    for (const RequestId id : std::exchange(too_large_, {})) {
        complete(id, fmt::format("it takes no packet over {} bytes", limits_.packet_size));
    }
    if (const auto failure = keep_alive_->failure(read_clock())) {
        end({Ending::Kind::other, *failure});
    }
    to_broker("", {});
    if (phase_ == Phase::open) {
        timer_.set(too_large_.empty() ? keep_alive_->wake_at() : long_ago);
    }
}

/// The answers that came before the end are reported first. That tells the user which request the
/// broker hung up on, and keeps results from being sent twice.
void Connection::end(const Ending& ending) {
    if (phase_ < Phase::ending) {
        phase_ = Phase::ending;
        ending_ = ending;
        last_answers_until_ = read_clock() + time_for_last_answers;
        channel_.close();
        timer_.set(long_ago);
    }
}

void Connection::close() {
    if (phase_ == Phase::open) {
        channel_.send(Packet::bare(PacketType::disconnect).bytes());
        channel_.flush();
    }
    hang_up();
}

void Connection::hang_up() {
    phase_ = Phase::closed;
    channel_.close();
    timer_.set(never);
    if (codec_) {
        codec_->close();
    }
}

}  // namespace d2m

#include "gateway/mqtt/paho/paho_client.hpp"

#include <bit>

#include <fmt/core.h>

#include "gateway/mqtt/reason_codes.hpp"

namespace d2m {
namespace {

/// A second call would reset the locks that Paho's threads are using.
void set_up_library() {
    // Paho would send even a connection to loopback through this proxy.
    ::unsetenv("http_proxy");
    // By default Paho sets up OpenSSL, which takes much memory, although it speaks no TLS here.
    MQTTAsync_init_options without_openssl = MQTTAsync_init_options_initializer;
    MQTTAsync_global_init(&without_openssl);
}

}  // namespace

void PahoClient::connect(int port, const std::string& token) {
    // Only so that Paho never throws for want of room. Far fewer are ever in flight.
    constexpr int most_buffered = 10'000;
    static std::once_flag is_set_up;
    std::call_once(is_set_up, set_up_library);

    const int version = version_5_ ? MQTTVERSION_5 : MQTTVERSION_3_1_1;
    mqtt::connect_options options;
    options.set_mqtt_version(version);
    if (version_5_) {
        options.set_clean_start(true);
    } else {
        options.set_clean_session(true);
    }
    options.set_keep_alive_interval(0);
    try {
        client_.emplace(fmt::format("tcp://127.0.0.1:{}", port), token,
                        mqtt::create_options{version, most_buffered});
        client_->set_message_callback([this](const mqtt::const_message_ptr& message) {
            post([this, copy = Message{message->get_topic(), message->get_payload(),
                                       message->is_retained()}] { handlers_.received(copy); });
        });
        client_->connect(options, nullptr, *this);
    } catch (const mqtt::exception&) {
        post([this] { handlers_.connected(false); });
    }
}

std::expected<void, std::string> PahoClient::send(const BrokerRequest& request) {
    void* const context = std::bit_cast<void*>(request.id);
    try {
        if (const auto* message = std::get_if<Message>(&request.what)) {
            auto copy = mqtt::make_message(message->topic, message->payload, message->qos,
                                           message->retained);
            if (message->qos == 0) {
                client_->publish(std::move(copy));
            } else {
                client_->publish(std::move(copy), context, *this);
            }
        } else if (const auto* subscribe = std::get_if<Subscribe>(&request.what)) {
            client_->subscribe(subscribe->filter, subscribe->qos, context, *this);
        } else {
            client_->unsubscribe(std::get<Unsubscribe>(request.what).filter, context, *this);
        }
    } catch (const mqtt::exception& error) {
        return std::unexpected(error.what());
    }
    return {};
}

/// Runs on one of Paho's threads.
void PahoClient::finished(const mqtt::token& token, bool worked) {
    if (token.get_type() == mqtt::token::Type::CONNECT) {
        post([this, worked] { handlers_.connected(worked); });
        return;
    }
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

void PahoClient::post(std::function<void()> work) {
    const std::scoped_lock lock{mutex_};
    if (loop_ != nullptr) {
        loop_->post([alive = weak_from_this(), work = std::move(work)] {
            if (const auto self = alive.lock(); self && self->loop_ != nullptr) {
                work();
            }
        });
    }
}

/// Paho's threads use a client for a while after its socket has closed. And destroying the last
/// client waits for those threads to end, which would hold up the event loop. So a client goes only
/// when a later one retires.
void PahoClient::retire() {
    static auto* const retired = new std::deque<std::pair<TimePoint, std::shared_ptr<PahoClient>>>;
    retired->emplace_back(read_clock(), shared_from_this());
    while (retired->front().first < retired->back().first - 2s) {
        retired->pop_front();
    }
    const std::scoped_lock lock{mutex_};
    loop_ = nullptr;
}

}  // namespace d2m

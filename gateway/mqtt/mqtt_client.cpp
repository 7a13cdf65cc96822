#include "gateway/mqtt/mqtt_client.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include <mqtt/async_client.h>

#include "gateway/mqtt/paho_latency.hpp"
#include "support/log.hpp"
#include "support/text.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

constexpr int qos = 1;
constexpr Duration first_retry = 250ms;
constexpr Duration last_retry = 2s;
constexpr Duration connect_timeout = 10s;
/// A connection that ends sooner has not really recovered.
constexpr Duration steady_after = 10s;
/// Only so that Paho never throws for want of room: the session keeps far fewer in flight.
constexpr int paho_buffer = 10'000;

std::string paho_url(const MqttConfig& config) {
    if (config.uses_websocket) {
        return config.url();
    }
    return fmt::format("{}://{}", config.uses_tls ? "ssl" : "tcp",
                       host_and_port(config.host, config.port));
}

int paho_version(const MqttConfig& config) {
    return config.version_5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1;
}

mqtt::ssl_options tls_options(const MqttConfig& config) {
    mqtt::ssl_options tls;
    tls.set_enable_server_cert_auth(true);
    tls.set_verify(true);  // The host name, which Paho does not check unless asked.
    if (!config.ca_file.empty()) {
        tls.set_trust_store(config.ca_file);
    }
    if (!config.cert_file.empty()) {
        tls.set_key_store(config.cert_file);
    }
    if (!config.key_file.empty()) {
        tls.set_private_key(config.key_file);
    }
    return tls;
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
    options.set_connect_timeout(connect_timeout);
    if (config.username) {
        options.set_user_name(*config.username);
    }
    if (config.password) {
        options.set_password(*config.password);
    }
    if (config.uses_tls) {
        options.set_ssl(tls_options(config));
    }
    if (last_will) {
        options.set_will(
            mqtt::will_options{last_will->topic, last_will->payload, qos, last_will->retained});
    }
    return options;
}

/// Paho passes the broker's answer on as its own return code, in either version's numbering.
std::string explain_connect_failure(int code, const MqttConfig& config) {
    switch (code) {
        case 1:
        case 0x84:
            return "the broker refused this version of MQTT; change version in [mqtt]";
        case 2:
        case 0x85:
            return "the broker refused the client id; set client_id in [mqtt]";
        case 4:
        case 5:
        case 0x86:
        case 0x87:
            return "the broker refused the login (not authorised); check username and password in "
                   "[mqtt]";
        default:
            if (code > 0) {
                return fmt::format("the broker refused the connection with code {}; see its log",
                                   code);
            }
            return config.uses_tls
                       ? "no answer, or the TLS handshake failed; check that the broker runs "
                         "there, and that its certificate is in date, is for this host name, and "
                         "is signed by ca_file or the system's store"
                       : "no answer; check that the broker runs there";
    }
}

}  // namespace

class MqttClient::State : public std::enable_shared_from_this<State> {
public:
    State(EventLoop& loop, const MqttConfig& config, const std::optional<Message>& last_will,
          Handlers handlers)
        : loop_(&loop),
          config_(config),
          options_(connect_options(config, last_will)),
          handlers_(std::move(handlers)),
          retry_timer_(loop, [this] { connect(); }),
          connect_listener_([this](const mqtt::token& token, bool worked) {
              if (worked) {
                  hasten_paho(config_.port);
              }
              post([=, this, code = token.get_return_code()] {
                  worked ? connected() : failed(code);
              });
          }),
          request_listener_(
              [this](const mqtt::token& token, bool worked) { completed(token, worked); }),
          close_listener_([this](const mqtt::token& /*token*/, bool /*worked*/) {
              post([this] { on_closed_(); });
          }),
          client_(paho_url(config), config.client_id,
                  mqtt::create_options{paho_version(config), paho_buffer}) {
        client_.set_connection_lost_handler(
            [this](const std::string& /*cause*/) { post([this] { lost(); }); });
        client_.set_message_callback([this](const mqtt::const_message_ptr& message) {
            post([this, copy = Message{message->get_topic(), message->get_payload(),
                                       message->is_retained()}] { handlers_.received(copy); });
        });
        retry_timer_.set(long_ago);
    }

    void send(const BrokerRequest& request) {
        void* const context = std::bit_cast<void*>(request.id);
        try {
            if (const auto* message = std::get_if<Message>(&request.what)) {
                client_.publish(
                    mqtt::make_message(message->topic, message->payload, qos, message->retained),
                    context, request_listener_);
            } else if (const auto* subscribe = std::get_if<Subscribe>(&request.what)) {
                client_.subscribe(subscribe->filter, subscribe->qos, context, request_listener_);
            } else {
                client_.unsubscribe(std::get<Unsubscribe>(request.what).filter, context,
                                    request_listener_);
            }
        } catch (const mqtt::exception& error) {
            if (error.get_return_code() != MQTTASYNC_DISCONNECTED) {
                post([this, id = request.id, what = std::string{error.what()}] {
                    handlers_.completed(id, what);
                });
            }
        }
    }

    void close(std::function<void()> on_closed) {
        on_closed_ = std::move(on_closed);
        retry_timer_.set(never);
        // Not while connecting: as Paho looks up the broker's name, it holds a lock that this
        // needs.
        if (connected_at_ == never || !try_disconnect()) {
            post([this] { on_closed_(); });
        }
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
            if (const auto self = alive.lock()) {
                work();
            }
        });
    }

    void completed(const mqtt::token& token, bool worked) {
        // A refusal is a code from 80h up: MQTT 5's reason, or what a 3.1.1 subscription returns.
        // Any other failure is Paho's own, and means that the connection is gone.
        const int code =
            config_.version_5 ? static_cast<int>(token.get_reason_code()) : token.get_return_code();
        if (!worked && code < 0x80) {
            return;
        }
        post([this, id = std::bit_cast<RequestId>(token.get_user_context()), worked, code] {
            handlers_.completed(id, worked ? "" : fmt::format("code {:#x}", code));
        });
    }

    bool try_disconnect() {
        try {
            client_.disconnect(0, nullptr, close_listener_);
            return true;
        } catch (const mqtt::exception&) {
            return false;
        }
    }

    void connect() {
        try {
            client_.connect(options_, nullptr, connect_listener_);
        } catch (const mqtt::exception& error) {
            failed(error.get_return_code());
        }
    }

    void connected() {
        connected_at_ = read_clock();
        last_failure_.clear();
        log::write(short_connections_ < 2 ? log::Level::info : log::Level::debug,
                   fmt::format("connected to {}", config_.url()));
        handlers_.connected();
    }

    void failed(int code) {
        const std::string reason = fmt::format("cannot connect to {}: {}", config_.url(),
                                               explain_connect_failure(code, config_));
        if (std::exchange(last_failure_, reason) != reason) {
            log::write(log::Level::error, reason);
        }
        retry(reason);
    }

    void lost() {
        if (connected_at_ == never) {
            return;
        }
        const bool was_steady = read_clock() - std::exchange(connected_at_, never) >= steady_after;
        short_connections_ = was_steady ? 0 : short_connections_ + 1;
        if (short_connections_ < 2) {
            retry_delay_ = first_retry;
            log::warning("lost the connection to {}", config_.url());
        } else if (short_connections_ == 2) {
            log::warning(
                "{} keeps dropping the connection; does another gateway have the same id, and so "
                "the same client id, {}?",
                config_.url(), quote(config_.client_id));
        }
        retry("the connection was lost");
    }

    /// Paho's own reconnect does not cover a first attempt that fails.
    void retry(const std::string& reason) {
        if (!on_closed_) {
            retry_timer_.set(read_clock() + retry_delay_);
        }
        retry_delay_ = std::min(2 * retry_delay_, last_retry);
        handlers_.disconnected(reason);
    }

    EventLoop* loop_;
    MqttConfig config_;
    mqtt::connect_options options_;
    Handlers handlers_;
    std::function<void()> on_closed_;
    Timer retry_timer_;
    Duration retry_delay_ = first_retry;
    TimePoint connected_at_ = never;
    int short_connections_ = 0;
    std::string last_failure_;
    Listener connect_listener_;
    Listener request_listener_;
    Listener close_listener_;
    mqtt::async_client client_;  ///< Last, so that its threads end before what they use.
};

MqttClient::MqttClient(EventLoop& loop, const MqttConfig& config,
                       const std::optional<Message>& last_will, Handlers handlers)
    : state_(std::make_shared<State>(loop, config, last_will, std::move(handlers))) {}

MqttClient::~MqttClient() = default;

void MqttClient::send(const BrokerRequest& request) {
    state_->send(request);
}

void MqttClient::close(std::function<void()> on_closed) {
    state_->close(std::move(on_closed));
}

}  // namespace d2m

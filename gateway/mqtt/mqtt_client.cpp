#include "gateway/mqtt/mqtt_client.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "gateway/mqtt/proxy.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr Duration first_retry = 250ms;
constexpr Duration last_retry = 2s;
/// A connection that ends sooner has not really recovered.
constexpr Duration steady_after = 10s;
/// AWS IoT Core allows no more, and does not say so with MQTT 3.1.1.
constexpr std::size_t modest_window = 100;

std::string describe_proxy(const Url& proxy) {
    return "the proxy " + host_and_port(proxy.host, *proxy.port);
}

}  // namespace

MqttClient::MqttClient(EventLoop& loop, MqttConfig config, std::optional<Message> last_will,
                       BrokerHandlers handlers)
    : loop_(&loop),
      config_(std::move(config)),
      last_will_(std::move(last_will)),
      handlers_(std::move(handlers)),
      tls_(config_.tls),
      retry_timer_(loop, [this] { attempt(); }),
      retry_delay_(first_retry),
      fallback_proxy_(proxy_from_environment(config_.host, config_.uses_tls)),
      ladder_(config_.limits.delivery),
      logged_delivery_(config_.limits.delivery) {
    if (!config_.may_use_proxy_from_environment) {
        fallback_proxy_.reset();
    }
    retry_timer_.set(long_ago);
}

void MqttClient::attempt() {
    Route route{direct_failure_ ? fallback_proxy_ : config_.proxy};
    if (config_.uses_tls) {
        const auto context = tls_.load();
        if (!context) {
            attempt_failed({Ending::Kind::other, config_.tls.describe(context.error())});
            return;
        }
        route.tls = *context;
    }
    std::optional<Message> last_will = last_will_;
    if (last_will) {
        ladder_.current().apply_to(*last_will);
    }

    connection_ = std::make_unique<Connection>(
        *loop_, config_, route, std::move(last_will),
        BrokerHandlers{.connected = [this](const BrokerLimits& limits) { connected(limits); },
                       .ended =
                           [this](const Ending& ending) {
                               if (connected_at_ == never) {
                                   attempt_failed(ending);
                               } else {
                                   lost(ending);
                               }
                           },
                       .received = handlers_.received,
                       .completed = handlers_.completed});
}

void MqttClient::connected(BrokerLimits limits) {
    if (!ladder_.worked()) {
        connection_->close();
        retry_delay_ = first_retry;
        retry();
        return;
    }
    limits.delivery = limits.delivery.within(ladder_.current());
    connected_at_ = read_clock();
    most_in_flight_ = std::min(limits.in_flight, modest_window);
    last_failure_.clear();
    std::string how;
    if (direct_failure_) {
        how = fmt::format(" through {} from the environment, because {}",
                          describe_proxy(*fallback_proxy_),
                          direct_failure_->substr(0, direct_failure_->find(';')));
    } else if (config_.proxy) {
        how = " through " + describe_proxy(*config_.proxy);
    }
    log::write(short_connections_ < 2 ? log::Level::info : log::Level::debug,
               fmt::format("connected to {}{}", config_.url(), how));
    if (std::exchange(logged_delivery_, limits.delivery) != limits.delivery &&
        limits.delivery != config_.limits.delivery && last_will_) {
        log::warning("{}", config_.limits.delivery.explain_fallback(limits.delivery));
    }
    handlers_.connected(limits);
}

void MqttClient::attempt_failed(const Ending& ending) {
    if (ending.kind == Ending::Kind::unreachable && fallback_proxy_ && !direct_failure_) {
        direct_failure_ = ending.reason;
        retry_timer_.set(long_ago);
        return;
    }
    if (ending.kind == Ending::Kind::objection && last_will_ && ladder_.failed()) {
        retry();
        return;
    }
    std::string reason = ending.reason;
    if (const auto direct = std::exchange(direct_failure_, std::nullopt)) {
        reason = fmt::format("{}. Through {} from the environment: {}", *direct,
                             describe_proxy(*fallback_proxy_), reason);
    }
    reason = fmt::format("cannot connect to {}: {}", config_.url(), reason);
    if (last_failure_ != reason) {
        last_failure_ = reason;
        log::write(log::Level::error, reason);
    }
    ladder_.try_again();
    retry();
    handlers_.ended({Ending::Kind::other, reason});
}

void MqttClient::lost(const Ending& ending) {
    const bool was_steady = read_clock() - connected_at_ >= steady_after;
    connected_at_ = never;
    if (was_steady) {
        short_connections_ = 0;
        unprovoked_drops_ = 0;
    } else {
        ++short_connections_;
    }
    const std::string reason =
        fmt::format("lost the connection to {}: {}", config_.url(), ending.reason);
    if (last_loss_ != reason || short_connections_ < 2) {
        last_loss_ = reason;
        log::warning("{}", reason);
    }
    // With MQTT 3.1.1, a broker does not say that another client has taken over.
    if (short_connections_ > 0 && ending.kind == Ending::Kind::objection &&
        connection_->unanswered() == 0 && ++unprovoked_drops_ == 2) {
        log::warning(
            "{} keeps dropping the connection; does another gateway have the same id, and so "
            "the same client id, {}?",
            config_.url(), quote(config_.client_id));
    }
    if (short_connections_ < 2) {
        retry_delay_ = first_retry;
    }
    ladder_.try_again();
    direct_failure_.reset();
    retry();
    handlers_.ended({ending.kind, reason});
}

void MqttClient::retry() {
    retry_timer_.set(read_clock() + retry_delay_);
    retry_delay_ = std::min(2 * retry_delay_, last_retry);
}

void MqttClient::send(BrokerRequest request) {
    if (connected_at_ != never) {
        connection_->send(std::move(request));
    }
}

bool MqttClient::has_room() const {
    return connected_at_ != never && connection_->unanswered() < most_in_flight_;
}

bool MqttClient::is_idle() const {
    return connected_at_ == never || connection_->unanswered() == 0;
}

void MqttClient::close() {
    retry_timer_.set(never);
    connected_at_ = never;
    if (connection_) {
        connection_->close();
    }
}

}  // namespace d2m

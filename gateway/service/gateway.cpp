#include "gateway/service/gateway.hpp"

#include <random>
#include <utility>

namespace d2m {
namespace {

/// Enough for an exchange, the longest gap before a write, and a last save.
constexpr Duration time_to_stop_ports = 1200ms;
constexpr Duration time_to_stop = 1700ms;

/// The wall clock can be stepped without notice.
constexpr Duration time_between_clock_checks = 1s;

Identity new_identity(std::string version) {
    std::random_device random;
    return {std::move(version), fmt::format("{:08x}{:08x}", random(), random())};
}

}  // namespace

Gateway::Gateway(EventLoop& loop, Config config, std::string version)
    : loop_(&loop),
      site_(std::move(config), new_identity(std::move(version)), read_wall_clock()),
      drivers_(loop, site_.ports(),
               [this](const Port& port, std::span<const DisplayEvent> events) {
                   site_.report(port, events, read_clock());
                   if (!events.empty() || site_.is_stopping() || site_.ports().has_stirred() ||
                       !site_.tasks().is_idle()) {
                       turn();
                   }
               }),
      timer_(loop,
             [this] {
                 site_.set_clock(read_wall_clock());
                 clock_check_at_ = read_clock() + time_between_clock_checks;
                 site_.advance(read_clock());
                 turn_ports();
             }),
      give_up_(loop, [this] { on_stopped_(); }) {
    connect();
    timer_.set(long_ago);
}

void Gateway::connect() {
    BrokerHandlers handlers{.connected =
                                [this](const BrokerLimits& limits) {
                                    site_.bridge().connected(limits, read_clock());
                                    turn();
                                },
                            .ended =
                                [this](const Ending& ending) {
                                    why_offline_ = ending.reason;
                                    site_.bridge().disconnected(ending, read_clock());
                                    turn();
                                },
                            .received =
                                [this](const Message& message) {
                                    site_.received(message, read_clock());
                                    turn_ports();
                                },
                            .completed =
                                [this](RequestId id, const std::string& error) {
                                    site_.bridge().completed(id, error, read_clock());
                                    turn();
                                }};
    why_offline_ = "it is still connecting to the broker";
    client_.emplace(*loop_, config()->mqtt, site_.bridge().last_will(), std::move(handlers));
}

void Gateway::apply(const ChangeSet& changes) {
    site_.set_clock(read_wall_clock());
    site_.apply(changes, read_clock());
    if (changes.has_new_broker()) {
        connect();
    }
    turn_ports();
}

void Gateway::reject_reload(std::string error) {
    site_.bridge().set_reload_error(std::move(error));
    turn();
}

std::optional<std::string> Gateway::why_offline() const {
    return site_.bridge().is_connected() ? std::nullopt : std::optional{why_offline_};
}

void Gateway::turn_ports() {
    drivers_.turn_stirred();
    turn();
}

void Gateway::turn() {
    Bridge& bridge = site_.bridge();
    while (auto request = bridge.next_request(read_clock())) {
        client_->send(std::move(*request));
    }
    timer_.set(
        std::min({bridge.wake_at(), site_.wake_at(), site_.ports().has_stirred() ? long_ago : never,
                  config()->schedules.empty() ? never : clock_check_at_}));
    // Only a broker that has taken `offline` gets a goodbye. Otherwise the last will says it.
    if (bridge.has_stopped() && !is_closed_) {
        is_closed_ = true;
        client_->close();
        give_up_.set(long_ago);
    }
}

void Gateway::stop(std::function<void()> on_stopped) {
    if (site_.is_stopping()) {
        return;
    }
    on_stopped_ = std::move(on_stopped);
    const TimePoint now = read_clock();
    give_up_.set(now + time_to_stop);
    site_.stop(now + time_to_stop_ports);
    turn_ports();
}

}  // namespace d2m

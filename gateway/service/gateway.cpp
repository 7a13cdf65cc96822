#include "gateway/service/gateway.hpp"

#include <random>
#include <utility>

namespace d2m {
namespace {

/// Enough for an exchange, the longest gap before a write, and a last save.
constexpr Duration time_to_stop_ports = 1200ms;
constexpr Duration time_to_stop = 1700ms;

/// A large site's loop naps while it only polls. That can delay the first of a run of commands.
constexpr std::size_t ports_without_nap = 100;
constexpr Duration nap_for_each_port = 5us;
constexpr Duration longest_nap = 8ms;
constexpr Duration alert_after_command = 2s;

/// The wall clock can be stepped without notice.
constexpr Duration time_between_clock_checks = 1s;

Duration nap_for(std::size_t ports) {
    return ports <= ports_without_nap
               ? Duration::zero()
               : std::min(nap_for_each_port * static_cast<int>(ports), longest_nap);
}

Identity new_identity(std::string version) {
    std::random_device random;
    return {std::move(version), fmt::format("{:08x}{:08x}", random(), random())};
}

}  // namespace

Gateway::Gateway(EventLoop& loop, Config config, std::string version)
    : loop_(&loop),
      site_(std::move(config), new_identity(std::move(version)), read_wall_clock()),
      timer_(loop,
             [this] {
                 site_.set_clock(read_wall_clock());
                 clock_check_at_ = read_clock() + time_between_clock_checks;
                 turn_ports(site_.advance(read_clock()));
             }),
      give_up_(loop, [this] { on_stopped_(); }) {
    drive_new_ports();
    connect();
    timer_.set(long_ago);
}

void Gateway::drive_new_ports() {
    for (const auto& owned : site_.ports()) {
        drivers_.try_emplace(owned.get(), *loop_, owned->bus, owned->address,
                             [this, port = owned.get()](const Events& events) {
                                 site_.report(*port, events.displays, read_clock());
                                 if (!events.displays.empty() || site_.is_stopping()) {
                                     turn();
                                 }
                             });
    }
}

void Gateway::connect() {
    BrokerHandlers handlers{
        .connected =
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
                const auto ports = site_.received(message, read_clock());
                alert_until_ = ports.empty() ? alert_until_ : read_clock() + alert_after_command;
                turn_ports(ports);
            },
        .completed =
            [this](RequestId id, const std::string& error) {
                site_.bridge().completed(id, error, read_clock());
                turn();
            }};
    why_offline_ = "it is still connecting to the broker";
    former_client_ = std::exchange(
        client_, std::make_unique<MqttClient>(*loop_, site_.mqtt(), site_.bridge().last_will(),
                                              std::move(handlers)));
}

void Gateway::reload(Config config) {
    site_.set_clock(read_wall_clock());
    const Site::Reloaded reloaded = site_.reload(std::move(config), read_clock());
    for (const auto& port : reloaded.closed) {
        drivers_.erase(port.get());
    }
    drive_new_ports();
    if (reloaded.has_new_broker) {
        client_->hang_up();
        connect();
    }
    turn_all_ports();
}

void Gateway::reject_reload(std::string error) {
    site_.reject_reload(std::move(error));
    turn();
}

std::optional<std::string> Gateway::why_offline() const {
    return site_.bridge().is_connected() ? std::nullopt : std::optional{why_offline_};
}

void Gateway::turn_ports(const std::vector<Site::Port*>& ports) {
    for (const Site::Port* port : ports) {
        drivers_.at(port).turn();
    }
    turn();
}

void Gateway::turn_all_ports() {
    for (const auto& port : site_.ports()) {
        drivers_.at(port.get()).turn();
    }
    turn();
}

void Gateway::turn() {
    Bridge& bridge = site_.bridge();
    while (auto request = bridge.next_request(read_clock())) {
        client_->send(std::move(*request));
    }
    const bool is_alert = read_clock() < alert_until_;
    const bool may_nap = !is_alert && !site_.is_stopping() && client_->is_idle();
    loop_->set_nap(may_nap ? nap_for(drivers_.size()) : Duration::zero());
    timer_.set(std::min({bridge.wake_at(), site_.wake_at(), is_alert ? alert_until_ : never,
                         site_.has_schedules() ? clock_check_at_ : never}));
    // Only a broker that has taken `offline` gets a goodbye. Otherwise the last will says it.
    if (bridge.has_stopped() && !std::exchange(is_closed_, true)) {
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
    turn_all_ports();
}

}  // namespace d2m

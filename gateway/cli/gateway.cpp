#include "gateway/cli/gateway.hpp"

#include <random>
#include <utility>

#include "gateway/cli/commands.hpp"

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

Duration nap_for(std::size_t ports) {
    return ports <= ports_without_nap
               ? Duration::zero()
               : std::min(nap_for_each_port * static_cast<int>(ports), longest_nap);
}

Identity new_identity() {
    std::random_device random;
    return {program_version, fmt::format("{:08x}{:08x}", random(), random())};
}

}  // namespace

Gateway::Gateway(EventLoop& loop, Config config)
    : loop_(&loop),
      bridge_(config, start_ports(loop, std::move(config.ports)), new_identity(), read_clock()),
      client_(loop, config.mqtt, bridge_.last_will(), broker_handlers()),
      timer_(loop, [this] { turn(); }),
      give_up_(loop, [this] { on_stopped_(); }) {}

std::vector<const Bus*> Gateway::start_ports(EventLoop& loop, std::vector<PortConfig> ports) {
    std::vector<const Bus*> buses;
    for (PortConfig& port : ports) {
        ports_.emplace_back(loop, std::move(port),
                            [this, index = buses.size()](const Events& events) {
                                bridge_.report(index, events.displays, read_clock());
                                if (!events.displays.empty() || phase_ != Phase::running) {
                                    turn();
                                }
                            });
        buses.push_back(&ports_.back().bus());
    }
    return buses;
}

BrokerHandlers Gateway::broker_handlers() {
    return {.connected =
                [this](const BrokerLimits& limits) {
                    bridge_.connected(limits, read_clock());
                    turn();
                },
            .ended =
                [this](const Ending& ending) {
                    why_offline_ = ending.reason;
                    bridge_.disconnected(ending, read_clock());
                    turn();
                },
            .received =
                [this](const Message& message) {
                    const auto dispatches = bridge_.received(message, read_clock());
                    for (const auto& [port, display, order] : dispatches) {
                        ports_[port].submit(display, order);
                    }
                    for (const Dispatch& dispatch : dispatches) {
                        ports_[dispatch.port].turn();
                        alert_until_ = read_clock() + alert_after_command;
                    }
                    turn();
                },
            .completed =
                [this](RequestId id, const std::string& error) {
                    bridge_.completed(id, error, read_clock());
                    turn();
                }};
}

std::optional<std::string> Gateway::why_offline() const {
    return bridge_.is_connected() ? std::nullopt : std::optional{why_offline_};
}

void Gateway::turn() {
    if (phase_ == Phase::stopping_ports) {
        while (stopped_ports_ < ports_.size() && ports_[stopped_ports_].bus().has_stopped()) {
            ++stopped_ports_;
        }
        if (stopped_ports_ == ports_.size()) {
            phase_ = Phase::stopping_bridge;
            bridge_.stop();
        }
    }
    while (auto request = bridge_.next_request(read_clock())) {
        client_.send(std::move(*request));
    }
    const bool is_alert = read_clock() < alert_until_;
    const bool may_nap = !is_alert && phase_ == Phase::running && client_.is_idle();
    loop_->set_nap(may_nap ? nap_for(ports_.size()) : Duration::zero());
    timer_.set(std::min(bridge_.wake_at(), is_alert ? alert_until_ : never));
    // Only a broker that has taken `offline` gets a goodbye. Otherwise the last will says it.
    if (phase_ == Phase::stopping_bridge && bridge_.has_stopped()) {
        phase_ = Phase::closing;
        client_.close();
        give_up_.set(long_ago);
    }
}

void Gateway::stop(std::function<void()> on_stopped) {
    if (phase_ != Phase::running) {
        return;
    }
    on_stopped_ = std::move(on_stopped);
    phase_ = Phase::stopping_ports;
    const TimePoint now = read_clock();
    give_up_.set(now + time_to_stop);
    for (PortDriver& port : ports_) {
        port.stop(now + time_to_stop_ports);
    }
    turn();
}

}  // namespace d2m

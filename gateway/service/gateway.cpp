#include "gateway/service/gateway.hpp"

#include <utility>

#include "support/crypto.hpp"

namespace d2m {
namespace {

/// Enough for an exchange, the longest gap before a write, and a last save.
constexpr Duration time_to_stop_ports = 1200ms;
constexpr Duration time_to_stop = 1700ms;

/// The wall clock can be stepped without notice.
constexpr Duration time_between_clock_checks = 1s;

}  // namespace

Gateway::Gateway(EventLoop& loop, Config config, std::string version)
    : loop_(&loop),
      store_(make_store(config.state_dir)),
      site_(make_site(std::move(config), std::move(version))),
      drivers_(loop, site_.ports(),
               [this](const Port& port, std::span<const DisplayEvent> events) {
                   if (!events.empty()) {
                       site_.set_clock(read_wall_clock());
                   }
                   site_.report(port, events, read_clock());
                   if (!events.empty() || site_.is_stopping() || site_.ports().has_due() ||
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

std::unique_ptr<StateStore> Gateway::make_store(const std::filesystem::path& folder) {
    if (folder.empty()) {
        return nullptr;
    }
    return std::make_unique<StateStore>(*loop_, folder, [this](const DiskReply& reply) {
        site_.disk_replied(reply, read_clock());
        turn();
    });
}

Site Gateway::make_site(Config config, std::string version) {
    const StoredState stored = store_ ? store_->load() : StoredState{};
    return {std::move(config), Identity{std::move(version), random_hex(8)}, read_wall_clock(),
            stored};
}

void Gateway::finish() {
    if (const DiskReply reply =
            store_ ? store_->finish(site_.last_batch(read_clock())) : DiskReply{};
        !reply) {
        site_.last_batch_failed(reply.error());
    }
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
                            .received = [this](const Message& message) { receive(message); },
                            .completed =
                                [this](RequestId id, const std::string& error) {
                                    site_.bridge().completed(id, error, read_clock());
                                    turn();
                                }};
    why_offline_ = "it is still connecting to the broker";
    client_.emplace(*loop_, config()->mqtt, site_.bridge().last_will(), std::move(handlers));
}

void Gateway::receive(const Message& message) {
    site_.set_clock(read_wall_clock());
    const std::string requests =
        config()->setup.is_enabled ? config()->setup_topic() + "/request/" : "";
    if (!requests.empty() && message.topic.starts_with(requests)) {
        on_request(message.topic.substr(requests.size()), message);
    } else {
        site_.received(message, read_clock());
    }
    turn_ports();
}

void Gateway::apply(const ChangeSet& changes, std::string_view by) {
    site_.set_clock(read_wall_clock());
    site_.apply(changes, read_clock(), by);
    if (changes.before->state_dir != changes.after->state_dir) {
        log::warning("a new state_dir takes effect only at the next start; restart the gateway");
    }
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
    drivers_.turn_due();
    turn();
}

void Gateway::turn() {
    if (auto request = site_.next_disk_request(read_clock())) {
        store_->send(std::move(*request));
    }
    Bridge& bridge = site_.bridge();
    while (auto request = bridge.next_request(read_clock())) {
        client_->send(std::move(*request));
    }
    timer_.set(
        std::min({bridge.wake_at(), site_.wake_at(), site_.ports().has_due() ? long_ago : never,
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
    site_.stop(now + time_to_stop_ports, now);
    turn_ports();
}

}  // namespace d2m

#include "gateway/dashboard/feed.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr Duration between_copies = 50ms;
constexpr Duration between_reviews = 250ms;
constexpr std::size_t most_recent_results = 20'000;

bool lacks_info(const Fleet& fleet, std::string_view id) {
    const SeenGateway* gateway = fleet.gateways.find(id);
    return gateway != nullptr && !gateway->has_heard_info;
}

MqttConfig for_whole_fleet(MqttConfig config) {
    // The `bridge/health` of a gateway with 10,000 displays has several MiB.
    config.longest_incoming = std::size_t{16} * 1024 * 1024;
    // A broker that has fallen silent must be noticed before its gateways miss their third report.
    if (config.keepalive == MqttConfig{}.keepalive) {
        config.keepalive = 15s;
    }
    return config;
}

}  // namespace

Feed::Feed(EventLoop& loop, const MqttConfig& config,
           std::function<void(JournalMessage)> on_journal)
    : loop_(&loop),
      prefix_(config.prefix + "/"),
      on_journal_(std::move(on_journal)),
      shared_(keeper_.share()),
      relay_(Relay{config.prefix}),
      share_timer_(loop, [this] { share(); }),
      subscribe_timer_(loop, [this] { send_more(); }),
      health_timer_(loop,
                    [this] {
                        keeper_.check_health(read_wall_clock());
                        changed();
                    }),
      review_timer_(loop, [this] { review_commands(); }),
      client_(
          loop, for_whole_fleet(config), std::nullopt,
          {.connected = [this](const BrokerLimits& limits) { connected(limits); },
           .ended = [this](const Ending& ending) { ended(ending); },
           .received = [this](const Message& message) { received(message); },
           .completed = [this](RequestId id, const std::string& error) { completed(id, error); }}) {
}

std::shared_ptr<const Fleet> Feed::fleet() {
    return shared_.with([](const auto& fleet) { return fleet; });
}

std::vector<RecentResult> Feed::results_between(Revision after, Revision until) {
    return results_.with([&](const std::deque<RecentResult>& all) {
        return std::vector<RecentResult>{
            std::ranges::upper_bound(all, after, {}, &RecentResult::revision),
            std::ranges::upper_bound(all, until, {}, &RecentResult::revision)};
    });
}

void Feed::changed() {
    health_timer_.set(keeper_.next_check());
    if (!will_share_ && keeper_.has_changed()) {
        will_share_ = true;
        share_timer_.set(read_clock() + between_copies);
    }
}

void Feed::share() {
    will_share_ = false;
    std::shared_ptr<const Fleet> fleet = keeper_.share();
    results_.with([&](std::deque<RecentResult>& all) {
        for (RecentResult& result : new_results_) {
            result.revision = fleet->revision;
            all.push_back(result);
            if (all.size() > most_recent_results) {
                all.pop_front();
            }
        }
    });
    // The old copy is freed outside the lock.
    shared_.with([&](auto& shared) { shared.swap(fleet); });
    tracker_.with([&](Tracker& tracker) {
        for (const RecentResult& result : new_results_) {
            tracker.take_result({result.gateway, result.name}, result.payload);
        }
    });
    new_results_.clear();
}

void Feed::connected(const BrokerLimits& limits) {
    if (!limits.has_wildcards) {
        const std::string error =
            "the broker takes no wildcard subscriptions, so the dashboard cannot find any gateway; "
            "allow them in the broker's settings";
        once_.write(log::Level::error, "wildcards", error);
        keeper_.set_error(error);
        changed();
        return;
    }
    if (!limits.delivery.retain) {
        once_.write(
            log::Level::warning, "retain",
            "the broker retains no messages, so a gateway shows only when it next connects");
    }
    keeper_.connected(read_wall_clock());
    changed();
    subscriptions_.emplace(prefix_, on_journal_ != nullptr);
    send_more();
}

void Feed::ended(const Ending& ending) {
    const bool is_objection = ending.kind == Ending::Kind::objection && was_waiting_;
    objections_ = is_objection ? objections_ + 1 : 0;
    std::string reason = ending.reason;
    if (objections_ >= 2) {
        reason =
            "the broker hangs up on the dashboard's requests; check its access rules, and set "
            "--mqtt-qos 0 or --mqtt-max-packet-size if it has such a limit";
    }
    if (objections_ == 2) {
        log::warning("{}", reason);
    }
    // Some brokers hang up on a client that publishes what it may not.
    const bool has_just_asked =
        ending.kind == Ending::Kind::objection && read_clock() < asked_for_events_at_ + 2s;
    hang_ups_on_asking_ += has_just_asked ? 1 : 0;
    if (has_just_asked && hang_ups_on_asking_ >= 3) {
        may_ask_from_ = read_clock() + 1h;
    }
    asked_for_events_at_ = long_ago;
    event_requests_.clear();
    subscriptions_.reset();
    keeper_.disconnected(std::move(reason), read_wall_clock());
    share();
    tracker_.with([](Tracker& tracker) { tracker.disconnected(); });
    relay_.with([](Relay& relay) { relay.disconnected(); });
}

void Feed::received(const Message& message) {
    if (relay_.with([&](Relay& relay) { return relay.take(message, read_clock()); })) {
        return;
    }
    const auto levels = split(
        std::string_view{message.topic}.substr(std::min(prefix_.size(), message.topic.size())),
        '/');
    if (levels.size() < 3) {
        return;
    }
    if (levels[1] == "bridge" && levels[2].starts_with("event")) {
        pass_to_history(levels, message);
        return;
    }
    const Target target{std::string{levels[0]}, std::string{levels[1]}};
    if (levels.back() == "set" || levels.back() == "get") {
        tracker_.with([&](Tracker& tracker) { tracker.take_echo(target, message.payload); });
        return;
    }
    if (const auto placed = levels[2] == "state" && !message.retained
                                ? find_display(keeper_.fleet(), levels[0], levels[1])
                                : std::nullopt) {
        tracker_.with([&](Tracker& tracker) {
            tracker.take_state(target, *placed->display, message.payload);
        });
    }
    keeper_.take({levels[0], levels[1], levels[2], &message.payload, message.retained},
                 read_wall_clock());
    if (levels[1] == "bridge" && levels[2] == "health") {
        pass_to_history(levels, message);
    }
    const SeenGateway* gateway =
        levels[2] == "result" ? keeper_.fleet().gateways.find(levels[0]) : nullptr;
    if (gateway != nullptr && gateway->has_name(target.name) && is_result(message.payload)) {
        new_results_.push_back({0, target.gateway, target.name, message.payload});
    }
    changed();
    if (subscriptions_ && message.retained) {
        subscriptions_->heard_retained(read_clock());
    } else if (subscriptions_ && levels[2] == "health" && lacks_info(keeper_.fleet(), levels[0])) {
        subscriptions_->look_again(read_clock());
        send_more();
    }
}

void Feed::pass_to_history(std::span<const std::string_view> levels, const Message& message) {
    using enum JournalMessage::Kind;
    if (!on_journal_ || message.retained || message.payload.empty()) {
        return;
    }
    if (levels[2] != "health") {
        hang_ups_on_asking_ = levels[2] == "event" ? hang_ups_on_asking_ : 0;
        on_journal_({levels[2] == "event" ? event : replay, std::string{levels[0]}, message.payload,
                     0, read_clock()});
    } else if (const SeenGateway* gateway = keeper_.fleet().gateways.find(levels[0])) {
        on_journal_(
            {health, gateway->key, gateway->health->journal, gateway->health->seq, read_clock()});
    }
}

void Feed::ask_for_events(std::vector<EventRequest> requests) {
    constexpr std::size_t most_waiting = 1000;
    if (requests.empty()) {
        return;
    }
    loop_->post([this, requests = std::move(requests)] {
        if (subscriptions_ && read_clock() >= may_ask_from_ &&
            event_requests_.size() < most_waiting) {
            event_requests_.insert(event_requests_.end(), requests.begin(), requests.end());
            send_more();
        }
    });
}

void Feed::completed(RequestId id, const std::string& error) {
    tracker_.with([&](Tracker& tracker) { tracker.acknowledged(id, error, read_clock()); });
    relay_.with([&](Relay& relay) { relay.completed(id, error); });
    if (subscriptions_) {
        subscriptions_->completed(id, read_clock());
    }
    if (!error.empty()) {
        once_.write(
            log::Level::warning, "refusal",
            fmt::format("the broker refused a request ({}); check its access rules and limits",
                        error));
    }
    send_more();
}

void Feed::review_commands() {
    const bool is_busy = tracker_.with([&](Tracker& tracker) {
        if (!keeper_.fleet().broker.is_connected) {
            tracker.disconnected();
        }
        tracker.review(keeper_.fleet(), read_clock());
        return tracker.is_busy();
    });
    review_timer_.set(is_busy ? read_clock() + between_reviews : never);
    send_more();
}

void Feed::send_relayed() {
    if (!subscriptions_) {
        relay_.with([](Relay& relay) { relay.disconnected(); });
    }
    send_more();
}

void Feed::send_more() {
    if (!subscriptions_) {
        return;
    }
    const TimePoint now = read_clock();
    while (client_.has_room()) {
        const RequestId id = ++last_id_;
        if (auto message =
                tracker_.with([&](Tracker& tracker) { return tracker.next_message(id, now); })) {
            message->topic.insert(0, prefix_);
            client_.send({id, std::move(*message)});
        } else if (auto relayed = relay_.with([&](Relay& relay) { return relay.next(id, now); })) {
            client_.send({id, std::move(*relayed)});
        } else if (auto request = subscriptions_->next(id, keeper_.fleet(), now)) {
            client_.send({id, std::move(*request)});
        } else if (!event_requests_.empty()) {
            const auto& [gateway, after] = event_requests_.front();
            client_.send({id, Message{fmt::format("{}{}/bridge/get", prefix_, gateway),
                                      fmt::format(R"({{"events_after":{}}})", after)}});
            event_requests_.pop_front();
            asked_for_events_at_ = now;
        } else {
            break;
        }
    }
    was_waiting_ = !client_.is_idle();
    subscribe_timer_.set(client_.has_room() ? subscriptions_->wake_at() : never);
    if (subscriptions_->is_loaded() && !keeper_.fleet().broker.is_loaded) {
        keeper_.set_loaded();
        changed();
    }
}

}  // namespace d2m::dashboard

#include "gateway/dashboard/feed.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_waiting = 100'000;
constexpr Duration time_for_retained = 3s;
/// A display that has never answered has no state, however often that is asked for.
constexpr int most_fetches = 3;

/// With this much waiting for the broker, further commands are refused.
constexpr std::size_t most_waiting_bytes = std::size_t{16} * 1024 * 1024;

std::size_t room_for(const Message& message) {
    return sizeof message + packet_size_of(message);
}

/// The `bridge/health` of a gateway with 10,000 displays has several MiB.
MqttConfig for_whole_fleet(MqttConfig config) {
    config.longest_incoming = std::size_t{16} * 1024 * 1024;
    return config;
}

}  // namespace

Feed::Feed(EventLoop& loop, const MqttConfig& config)
    : loop_(&loop),
      prefix_(config.prefix + "/"),
      fetch_timer_(loop, [this] { fetch_missing(); }),
      health_timer_(loop, [this] { check_health(); }),
      client_(loop, for_whole_fleet(config), std::nullopt,
              {.connected = [this](const BrokerLimits& limits) { connected(limits); },
               .ended = [this](const Ending& ending) { ended(ending); },
               .received = [this](const Message& message) { received(message); },
               .completed =
                   [this](RequestId /*id*/, const std::string& error) {
                       if (!error.empty()) {
                           once_.write(log::Level::warning, "refusal",
                                       fmt::format("the broker refused a request ({}); check its "
                                                   "access rules and limits",
                                                   error));
                       }
                       send_more();
                   }}) {}

template <typename Change>
void Feed::change(Change make) {
    const std::scoped_lock lock{mutex_};
    make(fleet_);
    health_timer_.set(fleet_.next_check());
    changed_.notify_all();
}

void Feed::check_health() {
    change([](Fleet& fleet) { fleet.check_health(read_clock()); });
}

bool Feed::wait_for_change(Revision seen, Duration patience) const {
    std::unique_lock lock{mutex_};
    return changed_.wait_for(lock, patience, [&] { return fleet_.revision() != seen; });
}

void Feed::ended(const Ending& ending) {
    const bool is_objection = ending.kind == Ending::Kind::objection && was_waiting_;
    objections_ = is_objection ? objections_ + 1 : 0;
    if (objections_ == 2) {
        log::warning(
            "the broker hangs up on the dashboard's requests; check its access rules, and set "
            "--mqtt-qos 0 or --mqtt-max-packet-size if it has such a limit");
    }
    while (!to_send_.empty()) {
        take_next();
    }
    fetch_timer_.set(never);
    change([](Fleet& fleet) { fleet.set_connected(false, read_clock()); });
}

void Feed::connected(const BrokerLimits& limits) {
    if (!limits.has_wildcards) {
        once_.write(log::Level::error, "wildcards",
                    "the broker takes no wildcard subscriptions, so the dashboard cannot find any "
                    "gateway; allow them in the broker's settings");
        return;
    }
    if (!limits.delivery.retain) {
        once_.write(
            log::Level::warning, "retain",
            "the broker retains no messages, so a gateway shows only when it next connects");
    }
    change([](Fleet& fleet) { fleet.set_connected(true, read_clock()); });
    fetches_.clear();
    // At QoS 0, since a broker queues only so many messages that wait for an acknowledgement.
    for (const char* filter :
         {"+/bridge/health", "+/+/result", "+/+/availability", "+/+/offline-reason", "+/+/status",
          "+/+/week", "+/+/screen-status", "+/+/state", "+/+/info"}) {
        to_send_.emplace_back(Subscribe{prefix_ + filter, 0});
    }
    fetch_timer_.set(read_clock() + time_for_retained);
    send_more();
}

void Feed::received(const Message& message) {
    const auto levels = split(
        std::string_view{message.topic}.substr(std::min(prefix_.size(), message.topic.size())),
        '/');
    if (levels.size() == 3) {
        change([&](Fleet& fleet) {
            fleet.take(levels[0], levels[1], levels[2], message.payload, read_clock());
        });
    }
    if (message.retained) {
        fetch_timer_.set(read_clock() + time_for_retained);
    }
}

/// Mosquitto drops the rest of a subscription's retained messages when a thousand are waiting. So
/// whatever a large fleet still lacks is asked for again, one display at a time.
void Feed::fetch_missing() {
    const auto fetch = [this](const std::string& gateway, std::string_view name) {
        const std::string topic = fmt::format("{}{}/{}/+", prefix_, gateway, name);
        if (is_topic_name(name) && fetches_.size() < most_waiting &&
            ++fetches_[topic] <= most_fetches) {
            to_send_.insert(to_send_.end(), {Subscribe{topic, 0}, Unsubscribe{topic}});
        }
    };
    for (const auto& [id, gateway] : fleet_.gateways()) {
        if (gateway.version.empty() || !gateway.online) {
            fetch(id, "bridge");
        }
        for (const std::string& name : gateway.listed) {
            const SeenDisplay* display = gateway.find_display(name);
            if (display == nullptr || display->state.empty() || !display->online ||
                (display->screen_status.empty() && gateway.silent_at != never) ||
                (!*display->online && display->reason.empty())) {
                fetch(id, name);
            }
        }
        for (const auto& [name, targets] : gateway.scheduled) {
            const auto found = gateway.schedules.find(name);
            if (found == gateway.schedules.end() || found->second.status.is_null() ||
                found->second.week.is_null()) {
                fetch(id, name);
            }
        }
    }
    send_more();
}

bool Feed::publish(std::vector<Message> messages) {
    std::size_t bytes = 0;
    for (Message& message : messages) {
        message.topic.insert(0, prefix_);
        bytes += room_for(message);
    }
    if (waiting_bytes_.fetch_add(bytes) >= most_waiting_bytes) {
        waiting_bytes_ -= bytes;
        return false;
    }
    loop_->post([this, bytes, messages = std::move(messages)]() mutable {
        if (!fleet_.is_connected()) {
            waiting_bytes_ -= bytes;
            return;
        }
        std::ranges::move(messages, std::back_inserter(to_send_));
        send_more();
    });
    return true;
}

BrokerRequest::What Feed::take_next() {
    BrokerRequest::What next = std::move(to_send_.front());
    to_send_.pop_front();
    if (const auto* message = std::get_if<Message>(&next)) {
        waiting_bytes_ -= room_for(*message);
    }
    return next;
}

void Feed::send_more() {
    while (!to_send_.empty() && client_.has_room()) {
        client_.send({++last_id_, take_next()});
    }
    was_waiting_ = !client_.is_idle();
}

}  // namespace d2m

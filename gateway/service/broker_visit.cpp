#include "gateway/service/broker_visit.hpp"

#include "gateway/bridge/discovery.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {

BrokerVisit::BrokerVisit(const MqttConfig& config, std::string_view purpose)
    : client_(loop_, config.for_visitor(purpose), std::nullopt,
              {.connected =
                   [this](const BrokerLimits& limits) {
                       limits_ = limits;
                       loop_.stop();
                   },
               .ended =
                   [this](const Ending& ending) {
                       failure_ = ending.reason;
                       if (ending.kind == Ending::Kind::objection) {
                           failure_ += "; check its access rules, and qos and retain in [mqtt]";
                       }
                       loop_.stop();
                   },
               .received =
                   [this](const Message& message) {
                       keep(message);
                       loop_.stop();
                   },
               .completed =
                   [this](RequestId /*id*/, const std::string& error) {
                       if (!error.empty()) {
                           failure_ = fmt::format("the broker refused ({}); check its access rules",
                                                  error);
                       }
                       loop_.stop();
                   }}) {
    if (!log::enabled(log::Level::debug)) {
        log::set_level(log::Level::off);
    }
    // Each step of connecting has its own time limit, which ends in a better message.
    wait([this] { return limits_.has_value(); }, 1h);
}

/// No caller needs more than the start of a payload. Like a broker, it drops what has no room.
void BrokerVisit::keep(const Message& message) {
    constexpr std::size_t most_messages = 20'000;
    if (messages_.size() < most_messages) {
        messages_.push_back({message.topic, message.payload.substr(0, 64), message.retained});
    }
}

bool BrokerVisit::wait(const std::function<bool()>& is_over, Duration patience) {
    bool timed_out = false;
    Timer timer{loop_, [&] {
                    timed_out = true;
                    loop_.stop();
                }};
    timer.set(read_clock() + patience);
    while (failure_.empty() && !timed_out && !is_over()) {
        loop_.run();
    }
    if (!failure_.empty()) {
        throw std::runtime_error{failure_};
    }
    return is_over();
}

void BrokerVisit::demand(const std::function<bool()>& is_over) {
    if (!wait(is_over, 15s)) {
        throw std::runtime_error{"the broker does not answer"};
    }
}

void BrokerVisit::send(const std::vector<BrokerRequest::What>& requests) {
    for (const BrokerRequest::What& request : requests) {
        demand([this] { return client_.has_room(); });
        client_.send({++last_id_, request});
    }
    demand([this] { return client_.is_idle(); });
}

std::optional<Message> BrokerVisit::receive(Duration patience) {
    if (!wait([this] { return !messages_.empty(); }, patience)) {
        return std::nullopt;
    }
    Message message = std::move(messages_.front());
    messages_.pop_front();
    return message;
}

std::optional<std::string> BrokerVisit::gateway_availability(const Config& config) {
    const std::string topic = config.base_topic() + "/bridge/availability";
    send({Subscribe{topic}});
    const auto message = receive(2s);
    send({Unsubscribe{topic}});
    messages_.clear();
    return message ? std::optional{message->payload} : std::nullopt;
}

/// A broker may hold back some of very many.
std::set<std::string> BrokerVisit::list_retained(const std::string& filter,
                                                 const Filter& is_wanted) {
    constexpr Duration quiet = 700ms;
    std::set<std::string> topics;
    send({Subscribe{filter, 0}});
    for (TimePoint until = read_clock() + quiet;
         const auto message = receive(until - read_clock());) {
        if (message->retained) {
            until = read_clock() + quiet;
        }
        if (message->retained && is_wanted(message->topic)) {
            topics.insert(message->topic);
        }
    }
    send({Unsubscribe{filter}});
    return topics;
}

/// Until a look finds none left.
std::size_t BrokerVisit::clear_retained(const std::string& filter, const Filter& is_wanted) {
    std::set<std::string> cleared;
    while (true) {
        std::vector<BrokerRequest::What> blanks;
        for (const std::string& topic : list_retained(filter, is_wanted)) {
            if (!cleared.insert(topic).second) {
                throw std::runtime_error{
                    fmt::format("{} is still there; check that the gateway is stopped, and that "
                                "the broker's access rules allow writing it",
                                printable(topic))};
            }
            blanks.emplace_back(Message{topic, "", true});
        }
        if (blanks.empty()) {
            return cleared.size();
        }
        send(blanks);
    }
}

std::size_t BrokerVisit::purge(const Config& config) {
    const Discovery discovery{config, ""};
    std::size_t count = clear_retained(discovery.topic_filter(), [&](const std::string& topic) {
        return discovery.name_in(topic).has_value();
    });
    // No deeper, where a gateway with a longer prefix could have its topics.
    for (const char* levels : {"/+/+", "/+/+/set"}) {
        count += clear_retained(config.base_topic() + levels,
                                [](const std::string& /*topic*/) { return true; });
    }
    return count;
}

}  // namespace d2m

#include "gateway/cli/broker_visit.hpp"

#include "gateway/cli/terminal.hpp"
#include "support/log.hpp"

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
        print_problem(failure_);
        exit_now(Exit::failed);
    }
    return is_over();
}

void BrokerVisit::demand(const std::function<bool()>& is_over) {
    if (!wait(is_over, 15s)) {
        print_problem("the broker does not answer");
        exit_now(Exit::failed);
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

void BrokerVisit::leave(Exit status) {
    client_.close();
    exit_now(status);
}

}  // namespace d2m

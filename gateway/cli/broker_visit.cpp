#include "gateway/cli/broker_visit.hpp"

#include "gateway/cli/terminal.hpp"
#include "support/log.hpp"

namespace d2m {

BrokerVisit::BrokerVisit(const MqttConfig& config, std::string_view purpose)
    : client_(loop_, config.for_visitor(purpose), std::nullopt,
              {.connected =
                   [this] {
                       connected_ = true;
                       loop_.stop();
                   },
               .disconnected =
                   [this](const std::string& reason) {
                       failure_ = reason;
                       loop_.stop();
                   },
               .received =
                   [this](const Message& message) {
                       messages_.push_back(message);
                       loop_.stop();
                   },
               .completed =
                   [this](RequestId /*id*/, const std::string& error) {
                       --in_flight_;
                       if (!error.empty()) {
                           failure_ = fmt::format("the broker refused ({}); check its access rules",
                                                  error);
                       }
                       loop_.stop();
                   }}) {
    if (!log::enabled(log::Level::debug)) {
        log::set_level(log::Level::off);
    }
    demand([this] { return connected_; });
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
        demand([this] { return in_flight_ < most_in_flight; });
        client_.send({++in_flight_, request});
    }
    demand([this] { return in_flight_ == 0; });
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
    bool closed = false;
    client_.close([&] {
        closed = true;
        loop_.stop();
    });
    wait([&] { return closed; }, 1s);
    exit_now(status);
}

}  // namespace d2m

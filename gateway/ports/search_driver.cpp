#include "gateway/ports/search_driver.hpp"

namespace d2m {

SearchDriver::SearchDriver(EventLoop& loop, ScanPlan plan, std::function<void()> on_progress)
    : loop_(&loop),
      search_(std::move(plan)),
      on_progress_(std::move(on_progress)),
      step_(search_.start()),
      timer_(loop, [this] { take_step(); }) {
    timer_.set(long_ago);
}

/// Always from the timer, since a port cannot be replaced from within its own callback.
void SearchDriver::take_step() {
    if (const auto answered = std::exchange(answered_, std::nullopt)) {
        step_ = search_.advance(*answered, *bus_, read_clock());
    }
    if (!step_) {
        port_.reset();
    }
    on_progress_();
    if (!step_) {
        return;
    }
    if (read_clock() < step_->not_before) {
        timer_.set(step_->not_before);
        return;
    }
    const auto finish = [this](Answered answered) {
        answered_ = std::move(answered);
        timer_.set(long_ago);
    };
    if (step_->port) {
        port_.reset();
        bus_.emplace(std::move(step_->port->bus));
        const auto listen = [finish](const Events& events) {
            if (events.answered) {
                finish(*events.answered);
            }
        };
        port_.emplace(*loop_, *bus_, step_->port->address, listen,
                      step_->port->connect_timeout.value_or(usual_connect_timeout));
    }
    if (step_->request) {
        bus_->ask(*step_->request);
        port_->turn();
    } else {
        finish({});
    }
}

}  // namespace d2m

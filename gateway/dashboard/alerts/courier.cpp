#include "gateway/dashboard/alerts/courier.hpp"

namespace d2m::dashboard {

void Courier::send(Transfer transfer, std::string title, std::function<void()> on_done) {
    title_ = std::move(title);
    thread_ = std::jthread{[this, transfer = std::move(transfer),
                            on_done = std::move(on_done)](const std::stop_token& stop) {
        Outcome outcome = carry_out(transfer, stop);
        outcome_.with([&](auto& shared) { shared = std::move(outcome); });
        on_done();
    }};
}

std::optional<Outcome> Courier::take_outcome(WallTime now) {
    auto outcome = outcome_.with([](auto& shared) { return std::exchange(shared, std::nullopt); });
    if (outcome) {
        thread_.join();
        last = {
            {"time", or_null(std::optional{now})}, {"title", title_}, {"error", outcome->error}};
    }
    return outcome;
}

}  // namespace d2m::dashboard

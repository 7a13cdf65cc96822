#pragma once

#include "gateway/bus/bus.hpp"
#include "gateway/settings/port_address.hpp"

namespace d2m {

/// Long work with a display or a line, such as a scan or a restore. It only decides: a `TaskRunner`
/// takes each step, for a subcommand or within a running site, and brings back the outcome.
class Task {
public:
    struct Step {
        std::vector<Order> orders;  ///< Without any, the step only waits.
        TimePoint not_before = long_ago;
        /// The task borrows this port from now on, and the orders go to its one display.
        std::optional<PortConfig> port;
    };
    struct Outcome {
        const Bus& bus;
        const Display& display;
        std::vector<Result> results;
        Answered answered;
        TimePoint now;
    };
    struct Progress {
        std::size_t done = 0;
        std::size_t total = 0;
        std::string activity;  ///< "Trying monitor ID 2", if there is more to say than a number.
        std::optional<Duration> left;
    };

    Task() = default;
    Task(const Task&) = delete;
    Task& operator=(const Task&) = delete;
    virtual ~Task() = default;

    /// Each returns the next step, or nothing when the task is over.
    virtual std::optional<Step> start() { return Step{}; }
    virtual std::optional<Step> advance(const Outcome& outcome) = 0;
    /// Nothing if the task does not know better than the count of its present reads.
    [[nodiscard]] virtual std::optional<Progress> progress() const { return std::nullopt; }
};

/// Gives a display some orders, and is over when they have been carried out.
class SingleStep final : public Task {
public:
    explicit SingleStep(std::vector<Order> orders) : orders_(std::move(orders)) {}

    std::optional<Step> start() override { return Step{orders_}; }
    std::optional<Step> advance(const Outcome& outcome) override {
        answered = outcome.answered;
        return std::nullopt;
    }

    Answered answered;

private:
    std::vector<Order> orders_;
};

/// The orders that read these attributes in the background, or all if there are none.
inline std::vector<Order> reads_of(std::span<const AttributeId> attributes) {
    std::vector<Order> orders;
    for (const AttributeId id : attributes) {
        orders.emplace_back(Refresh{id, true});
    }
    return attributes.empty() ? std::vector<Order>{Refresh{std::nullopt, true}} : orders;
}

}  // namespace d2m

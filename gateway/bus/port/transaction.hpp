#pragma once

#include <optional>
#include <vector>

#include "gateway/bus/port/chain.hpp"
#include "gateway/bus/port/exchange.hpp"

namespace d2m {

/// One job on the line. It tells each display that has a part in the job when it starts and how it
/// ends. A broadcast has a part for several displays, and any other job has one.
class Transaction {
public:
    Transaction(Job job, Chain& chain, const PortSettings& port, Duration gap, TimePoint now);

    /// The outcome, if these bytes decide it.
    std::optional<Outcome> receive(ByteView bytes, TimePoint now);
    void hand_over(Outcome outcome, Chain& chain, Events& events, TimePoint now) const;

    [[nodiscard]] const Job& job() const { return job_; }
    [[nodiscard]] bool is_broadcast() const { return !shares_.empty(); }
    [[nodiscard]] Exchange& exchange() { return exchange_; }
    [[nodiscard]] const Exchange& exchange() const { return exchange_; }
    /// The first bytes that came back. They are kept only for the trace, and for a question.
    [[nodiscard]] ByteView heard() const { return heard_; }

private:
    std::vector<Job> shares_;
    Job job_;
    Exchange exchange_;
    Bytes heard_;
};

}  // namespace d2m

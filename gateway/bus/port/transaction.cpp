#include "gateway/bus/port/transaction.hpp"

#include <utility>

#include "support/log.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_kept_bytes = 300;

Job with_request_of(const std::vector<Job>& shares, Job job) {
    if (!shares.empty()) {
        job.request = shares.front().request;
    }
    return job;
}

}  // namespace

Transaction::Transaction(Job job, Chain& chain, const PortSettings& port, Duration gap,
                         TimePoint now)
    : shares_(chain.shares_of(job)),
      job_(with_request_of(shares_, std::move(job))),
      exchange_(port, chain.at(job_.display).settings(), job_.request, gap, now) {
    for (const Job& share : shares_) {
        chain.at(share.display).started(share);
    }
    if (!is_broadcast()) {
        chain.at(job_.display).started(job_);
    }
}

std::optional<Outcome> Transaction::receive(ByteView bytes, TimePoint now) {
    const bool is_wanted = log::enabled(log::Level::trace) || job_.purpose == Purpose::question;
    if (is_wanted && heard_.size() < most_kept_bytes) {
        append(heard_, bytes);
    }
    return exchange_.receive(bytes, now);
}

void Transaction::hand_over(Outcome outcome, Chain& chain, Events& events, TimePoint now) const {
    if (job_.purpose == Purpose::question) {
        const bool has_reply = outcome.kind == Outcome::Kind::replied;
        events.displays.push_back(
            {job_.display, Answered{has_reply ? std::optional{outcome.reply} : std::nullopt, heard_,
                                    exchange_.request_end(), exchange_.last_heard()}});
    }
    for (const Job& share : shares_) {
        chain.at(share.display).finished(share, outcome, now);
    }
    if (!is_broadcast()) {
        chain.at(job_.display).finished(job_, std::move(outcome), now);
    }
}

}  // namespace d2m

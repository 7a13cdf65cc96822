#pragma once

#include "gateway/dashboard/backfill.hpp"
#include "gateway/mqtt/message.hpp"

namespace d2m::dashboard {

/// What to subscribe to on one connection, and when. It does no I/O and reads no clock.
///
/// Each subscription brings a flood of retained messages, during which Mosquitto drops even its
/// answers to other requests. So the next one waits until that has passed.
class Subscriptions {
public:
    Subscriptions(std::string prefix, bool wants_events);

    /// The request to send now, under this id.
    std::optional<BrokerRequest::What> next(RequestId id, const Fleet& fleet, TimePoint now);
    void completed(RequestId id, TimePoint now);
    void heard_retained(TimePoint now);
    /// For a gateway that has turned up by its health report alone.
    void look_again(TimePoint now);

    /// When `next` may have something, without anything else having happened.
    [[nodiscard]] TimePoint wake_at() const { return open_.empty() ? resume_at_ : never; }
    /// Whether the broker has handed over all that it will.
    [[nodiscard]] bool is_loaded() const { return is_loaded_; }

private:
    std::string prefix_;
    std::size_t wildcards_sent_;
    std::size_t retained_ = 0;  ///< Since the last of those.
    Backfill backfill_;
    std::optional<Backfill::Portion> to_end_;
    std::map<RequestId, std::size_t> open_;  ///< With the messages that come ahead of each answer.
    std::size_t expected_ = 0;
    TimePoint resume_at_ = long_ago;
    bool is_loaded_ = false;
};

}  // namespace d2m::dashboard

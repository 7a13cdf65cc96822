#include "gateway/dashboard/subscriptions.hpp"

namespace d2m::dashboard {
namespace {

/// The commands show whether the broker passes on the dashboard's own. A display shows once it has
/// its `info`, so that comes last.
constexpr std::array wildcards{"+/bridge/event-replay",
                               "+/bridge/event",
                               "+/+/result",
                               "+/+/set",
                               "+/+/hold/set",
                               "+/+/get",
                               "+/bridge/availability",
                               "+/bridge/health",
                               "+/+/availability",
                               "+/+/offline-reason",
                               "+/+/status",
                               "+/+/week",
                               "+/+/screen-status",
                               "+/+/state",
                               "+/+/info"};

constexpr std::size_t wildcards_for_events = 2;

/// No broker drops this many.
constexpr std::size_t harmless_messages = 100;
constexpr Duration time_for_few = 10ms;
constexpr Duration time_for_flood = 300ms;
/// A gateway that has just connected publishes its topics within this time.
constexpr Duration time_for_missing = 500ms;

}  // namespace

Subscriptions::Subscriptions(std::string prefix, bool wants_events)
    : prefix_(std::move(prefix)), wildcards_sent_(wants_events ? 0 : wildcards_for_events) {}

// At QoS 0, since a broker queues only so many messages that wait for an acknowledgement.
std::optional<BrokerRequest::What> Subscriptions::next(RequestId id, const Fleet& fleet,
                                                       TimePoint now) {
    if (const auto portion = std::exchange(to_end_, std::nullopt)) {
        open_[id] = portion->messages;
        return Unsubscribe{prefix_ + portion->filter};
    }
    if (open_.empty() && backfill_.is_done() && now >= resume_at_) {
        resume_at_ = never;
        if (wildcards_sent_ < wildcards.size()) {
            retained_ = 0;
            open_[id] = 0;
            return Subscribe{prefix_ + wildcards.at(wildcards_sent_++), 0};
        }
        is_loaded_ = !backfill_.plan(fleet) || is_loaded_;
    }
    to_end_ = expected_ < harmless_messages ? backfill_.next() : std::nullopt;
    if (!to_end_) {
        return std::nullopt;
    }
    expected_ += to_end_->messages;
    return Subscribe{prefix_ + to_end_->filter, 0};
}

void Subscriptions::completed(RequestId id, TimePoint now) {
    if (const auto request = open_.extract(id)) {
        expected_ -= request.mapped();
        resume_at_ = now + (wildcards_sent_ < wildcards.size() && retained_ <= harmless_messages
                                ? time_for_few
                                : time_for_missing);
    }
}

void Subscriptions::heard_retained(TimePoint now) {
    ++retained_;
    resume_at_ =
        std::max(resume_at_, now + (retained_ > harmless_messages ? time_for_flood : time_for_few));
}

void Subscriptions::look_again(TimePoint now) {
    if (resume_at_ == never && open_.empty()) {
        resume_at_ = now + time_for_missing;
    }
}

}  // namespace d2m::dashboard

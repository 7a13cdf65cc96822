#pragma once

#include <optional>

#include "adapters/adapter.hpp"
#include "gateway/bus/job.hpp"
#include "gateway/bus/port/rate_limiter.hpp"
#include "gateway/settings/settings.hpp"

namespace d2m {

/// One request in flight, and the wait for its reply.
class Exchange {
public:
    /// `gap` is left between a prelude and its request.
    Exchange(const PortSettings& bus, const DisplaySettings& display, Request request, Duration gap,
             TimePoint now);

    /// Moves the start to when the bytes were really handed to the port.
    void written(TimePoint now);
    /// The outcome, if these bytes decide it.
    std::optional<Outcome> receive(ByteView bytes, TimePoint now);
    /// The display has said that its reply is still to come.
    void allow_more_time(TimePoint now);
    /// At the deadline: if only a prelude has been sent so far, moves on to the request itself and
    /// returns true.
    bool go_on(TimePoint now);
    /// The one that is on the wire.
    [[nodiscard]] const Request& request() const { return request_; }
    /// When waiting ends, and what the outcome then is.
    [[nodiscard]] TimePoint deadline() const;
    [[nodiscard]] Outcome at_deadline() const;
    /// The outcome if the port closes now.
    [[nodiscard]] Outcome at_closing() const;
    /// Starts the gap that follows this exchange. After a retry, the reply may be the earlier one,
    /// with its own still on the wire.
    void report_end(RateLimiter& limiter, const Outcome& outcome, bool is_retry,
                    TimePoint now) const;

    [[nodiscard]] TimePoint started() const { return started_; }
    [[nodiscard]] TimePoint request_end() const;
    [[nodiscard]] TimePoint last_heard() const { return last_heard_; }
    [[nodiscard]] bool heard_anything() const { return bytes_heard_ > 0; }

private:
    [[nodiscard]] Outcome outcome_of(Reply reply) const;
    /// For a reply that noise can pass for, which is judged only when the line has fallen silent.
    void note_unchecked(std::optional<Reply> reply);
    /// Only for the requests whose reply gets a second look, which most polls do not.
    void keep_last(ByteView bytes);
    /// The first reply in that many of the last bytes heard.
    [[nodiscard]] std::optional<Reply> reply_in_last(std::size_t count) const;
    [[nodiscard]] bool overlaps_another(const Reply& reply) const;
    /// On the display's own line, if it keeps to its timeout.
    [[nodiscard]] TimePoint latest_reply_end() const;
    [[nodiscard]] TimePoint timeout() const;
    [[nodiscard]] Duration quiet_after_timeout() const;
    [[nodiscard]] std::size_t bad_frames() const;
    [[nodiscard]] Symptom symptom() const;

    const Adapter* adapter_;
    Request request_;
    std::optional<Request> after_prelude_;
    Duration gap_;
    TimePoint prelude_over_ = never;
    TimePoint extended_until_ = long_ago;
    LineFormat line_;
    Duration reply_timeout_;
    bool answers_per_connection_;
    Duration display_timeout_;  ///< Without the allowance for a network.
    TimePoint started_;
    bool is_written_ = false;
    TimePoint last_heard_ = long_ago;

    FrameStream stream_;
    std::size_t bytes_heard_ = 0;
    Strays strays_;
    std::optional<Reply> unchecked_reply_;
    bool is_clean_ = false;  ///< Nothing else has come with that reply.
    Bytes last_bytes_;
};

}  // namespace d2m

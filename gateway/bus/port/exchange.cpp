#include "gateway/bus/port/exchange.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

/// A reply without a checksum is believed only when the line then stays silent for this long, which
/// is more than the 16 ms that a USB adapter holds bytes back. The gap hides the wait.
constexpr Duration silence_after_unchecked = 25ms;
/// In more noise than this, something is bound to look like such a reply.
constexpr std::size_t most_bytes_around_unchecked = 32;
constexpr Duration margin_after_prelude = 2ms;
/// What a display gets when it asks for more time, and the most that it can get by asking again.
constexpr Duration extra_time = 30s;
constexpr Duration most_extra_time = 2min;
/// After a timeout the line is left quiet for as long again, up to this.
constexpr Duration longest_quiet_after_text = 5s;

Bytes last_of(ByteView bytes, std::size_t count) {
    return to_bytes(bytes.last(std::min(bytes.size(), count)));
}

}  // namespace

Exchange::Exchange(const PortSettings& bus, const DisplaySettings& display, Request request,
                   Duration gap, TimePoint now)
    : adapter_(&adapter_for(*display.model)),
      request_(std::move(request)),
      gap_(gap + margin_after_prelude),
      line_(bus.line),
      reply_timeout_(bus.reply_timeout(display)),
      answers_per_connection_(answers_per_connection(*display.model, display.access)),
      display_timeout_(display.timing.reply_timeout),
      started_(now) {
    if (const auto prelude = request_.prelude) {
        after_prelude_ = request_;
        request_ = *prelude;
    }
}

void Exchange::allow_more_time(TimePoint now) {
    extended_until_ = std::min(now + extra_time, started_ + most_extra_time);
}

bool Exchange::go_on(TimePoint now) {
    if (prelude_over_ == never) {
        return false;
    }
    prelude_over_ = never;
    request_ = *after_prelude_;
    after_prelude_.reset();
    started_ = now;
    extended_until_ = long_ago;
    bytes_heard_ = 0;
    stream_ = {};
    return true;
}

void Exchange::written(TimePoint now) {
    if (!is_written_) {
        is_written_ = true;
        started_ = now;
    }
}

std::optional<Outcome> Exchange::receive(ByteView bytes, TimePoint now) {
    last_heard_ = now;
    bytes_heard_ += bytes.size();
    if (request_.answer == Answer::none || request_.is_one_way || prelude_over_ != never) {
        return std::nullopt;
    }
    stream_.feed(bytes);
    keep_last(bytes);
    auto reply = adapter_->take_reply(request_, stream_, strays_);
    if (!request_.resembles_noise) {
        if (!reply) {
            return std::nullopt;
        }
        if (after_prelude_) {
            // If the display cannot be selected, it is not there.
            prelude_over_ =
                *reply ? now + std::max(gap_, after_prelude_->pause_after_prelude) : never;
            return *reply ? std::nullopt : std::optional{Outcome{}};
        }
        return outcome_of(std::move(*reply));
    }
    note_unchecked(std::move(reply));
    return std::nullopt;
}

void Exchange::note_unchecked(std::optional<Reply> reply) {
    is_clean_ = reply && !unchecked_reply_ && bad_frames() == 0 && stream_.held().empty();
    // Noise before such a reply can swallow its start, so the last bytes heard have the last word.
    const bool may_be_on_its_way = !reply && !unchecked_reply_ && bad_frames() == 0;
    if (auto last =
            is_clean_ || may_be_on_its_way ? std::nullopt : reply_in_last(request_.reply_size)) {
        reply = std::move(last);
    }
    if (reply) {
        unchecked_reply_ = std::move(reply);
    }
    if (bytes_heard_ > std::max(most_bytes_around_unchecked, 2 * request_.reply_size)) {
        unchecked_reply_.reset();
        stream_ = {};
    }
}

Outcome Exchange::outcome_of(Reply reply) const {
    if (!reply && reply.error().kind == Refusal::Kind::unreached) {
        return Outcome{.symptom = {Symptom::Kind::unreached}};
    }
    if (!reply && reply.error().kind == Refusal::Kind::unclear) {
        return Outcome{.kind = Outcome::Kind::sent, .was_unclear = true};
    }
    if (request_.has_weak_check && !request_.is_read && overlaps_another(reply)) {
        return Outcome{.bad_frames = 1, .symptom = {Symptom::Kind::garbage}};
    }
    return Outcome{.kind = Outcome::Kind::replied,
                   .reply = std::move(reply),
                   .bad_frames = bad_frames(),
                   .may_be_cut = request_.has_weak_check && !stream_.held().empty()};
}

void Exchange::keep_last(ByteView bytes) {
    if (request_.resembles_noise || (request_.has_weak_check && !request_.is_read)) {
        last_bytes_ = last_of(concatenate(last_bytes_, bytes), request_.reply_size + bytes.size());
    }
}

std::optional<Reply> Exchange::reply_in_last(std::size_t count) const {
    FrameStream tail;
    tail.feed(last_of(last_bytes_, count));
    Strays counted_already;
    return adapter_->take_reply(request_, tail, counted_already);
}

/// The start of one reply can complete another that was cut short, and make it say something else.
bool Exchange::overlaps_another(const Reply& reply) const {
    const std::size_t behind = stream_.held().size();
    for (std::size_t shared = 0; behind > 0 && shared < request_.reply_size; ++shared) {
        const auto other = reply_in_last(shared + behind);
        if (other && other->has_value() != reply.has_value()) {
            return true;
        }
    }
    return false;
}

TimePoint Exchange::request_end() const {
    return started_ + line_.wire_time(request_.frame.size());
}

TimePoint Exchange::latest_reply_end() const {
    // A layer may send its last message at any time within the request's own timeout.
    return request_end() + (request_.is_delegated ? request_.timeout : 0s) + display_timeout_ +
           line_.wire_time(request_.reply_size);
}

TimePoint Exchange::timeout() const {
    // A reply may be longer than expected, though not without end.
    constexpr std::size_t longest_reply = 256;
    const std::size_t reply_size =
        std::max(request_.reply_size, std::min(bytes_heard_ + 16, longest_reply));
    return std::max(extended_until_,
                    request_end() + std::max(reply_timeout_, request_.timeout) +
                        line_.wire_time(heard_anything() ? reply_size : request_.reply_size));
}

TimePoint Exchange::deadline() const {
    if (prelude_over_ != never) {
        return prelude_over_;
    }
    if (request_.is_one_way && request_.is_read) {
        return started_ + 1ms;
    }
    if (request_.answer == Answer::none || request_.is_one_way) {
        return request_end();
    }
    return unchecked_reply_ ? last_heard_ + silence_after_unchecked : timeout();
}

Outcome Exchange::at_deadline() const {
    using enum Outcome::Kind;
    if (unchecked_reply_) {
        return is_clean_ ? outcome_of(*unchecked_reply_) : Outcome{doubtful, *unchecked_reply_, 1};
    }
    if (request_.is_one_way && request_.is_read) {
        return {replied};
    }
    if (request_.answer == Answer::none) {
        return {sent};
    }
    return {
        request_.answer == Answer::optional || request_.answer == Answer::hoped ? sent : silence,
        {},
        std::max<std::size_t>(bad_frames(), heard_anything() ? 1 : 0),
        symptom()};
}

Outcome Exchange::at_closing() const {
    if (unchecked_reply_) {
        return at_deadline();
    }
    return {.kind = Outcome::Kind::hang_up,
            .symptom = {Symptom::Kind::hang_up},
            .expected_until = answers_per_connection_
                                  ? long_ago
                                  : request_end() + reply_timeout_ + quiet_after_timeout()};
}

Duration Exchange::quiet_after_timeout() const {
    return request_.is_text ? std::min(reply_timeout_, longest_quiet_after_text) : reply_timeout_;
}

Symptom Exchange::symptom() const {
    if (strays_.other_sender) {
        return {Symptom::Kind::other_sender, *strays_.other_sender};
    }
    return {heard_anything() && strays_.count == 0 ? Symptom::Kind::garbage
                                                   : Symptom::Kind::silence};
}

std::size_t Exchange::bad_frames() const {
    return strays_.count + (stream_.noise_bytes() > 0 ? 1 : 0);
}

void Exchange::report_end(RateLimiter& limiter, const Outcome& outcome, bool is_retry,
                          TimePoint now) const {
    using enum RateLimiter::Ending;
    const auto report = [&](RateLimiter::Ending ending, TimePoint end) {
        limiter.exchange_ended(request_.is_read, ending, end, quiet_after_timeout());
    };
    switch (outcome.kind) {
        case Outcome::Kind::replied:
            report(reply, is_retry && !request_.is_text && !request_.is_delegated
                              ? std::max(last_heard_, latest_reply_end())
                              : std::max(last_heard_, started_));
            break;
        case Outcome::Kind::doubtful:
            // It may have been nothing but noise, with the true reply still to come.
            report(RateLimiter::Ending::timeout, std::max(now, this->timeout()));
            break;
        case Outcome::Kind::sent:
            report(no_reply, std::max(request_end(), last_heard_));
            break;
        case Outcome::Kind::silence:
            // A converter has sat out the timeout itself.
            report(outcome.symptom.kind == Symptom::Kind::unreached && !request_.is_delegated
                       ? reply
                       : RateLimiter::Ending::timeout,
                   now);
            break;
        case Outcome::Kind::hang_up:
            // Behind a serial server, the display still answers when the connection has gone.
            report(no_reply, answers_per_connection_ ? now : std::max(latest_reply_end(), now));
            break;
    }
}

}  // namespace d2m

#include "gateway/simulator/simulated_line.hpp"

#include <algorithm>
#include <utility>

#include "adapters/protocol.hpp"

namespace d2m {
namespace {

constexpr std::size_t longest_request = 300;

}  // namespace

SimulatedLine::SimulatedLine(std::vector<SimulatedDisplay> displays, LineSettings settings)
    : displays_(std::move(displays)),
      settings_(settings),
      checker_(displays_, settings.format, settings.slack) {
    for (const SimulatedDisplay& display : displays_) {
        const Protocol& protocol = *display.model().protocol;
        for (const Responder respond : protocol.responders) {
            if (std::ranges::find(receivers_, respond, &Receiver::respond) == receivers_.end()) {
                receivers_.push_back({respond, protocol.has_start_marker});
            }
        }
    }
    // Frames with no marker at their start are the easiest to mistake, so they are tried last.
    std::ranges::stable_partition(receivers_, &Receiver::has_start_marker);
}

void SimulatedLine::receive(ByteView bytes, TimePoint now) {
    advance_displays(now);
    for (const Byte byte : bytes) {
        byte_starts_.push_back(std::max(now, input_end_));
        if (byte_starts_.size() > longest_request) {
            byte_starts_.pop_front();
        }
        input_end_ = byte_starts_.back() + settings_.format.wire_time(1);
        if (settings_.echoes) {
            put_out({.at = input_end_, .byte = byte, .is_echo = true});
        }
    }
    // Bytes that make a request of one protocol are none of another's, whatever they look like.
    for (Receiver& receiver : receivers_) {
        bool is_taken = false;
        receiver.stream.feed(bytes);
        while (const auto served = receiver.respond(receiver.stream, displays_, input_end_)) {
            is_taken = true;
            observe(*served, receiver.stream.held().size());
            answer(*served);
        }
        if (is_taken) {
            clear_all_but(receiver);
            return;
        }
    }
}

void SimulatedLine::clear_all_but(const Receiver& taker) {
    for (Receiver& receiver : receivers_) {
        if (&receiver != &taker) {
            receiver.stream = {};
        }
    }
}

void SimulatedLine::observe(const Served& served, std::size_t bytes_behind) {
    const std::size_t back = std::min(served.request.size() + bytes_behind, byte_starts_.size());
    const TimePoint first_byte = byte_starts_[byte_starts_.size() - back];
    const auto broken = served.cut_pause_short
                            ? "a request came within the pause that the last write asks for"
                            : checker_.check(served.is_read, first_byte);
    if (broken && on_broken_gap) {
        on_broken_gap(*broken);
    }
    if (on_request) {
        on_request(served, first_byte);
    }
}

void SimulatedLine::answer(const Served& served) {
    std::vector<Burst> honest;
    if (!served.reply.empty()) {
        honest.push_back({settings_.turnaround, served.reply});
    }
    std::vector<Burst> bursts = honest;
    if (tamper) {
        tamper(served, bursts);
    }

    // What is still to come from earlier may pass for the reply to this request.
    const bool is_quiet = std::ranges::all_of(output_, &TimedByte::is_echo);
    const bool is_true_reply = is_quiet && !bursts.empty() && bursts == honest;
    for (TimedByte& pending : output_) {
        pending.ends_reply = false;
    }
    for (const Burst& burst : bursts) {
        schedule(burst.bytes, input_end_ + burst.delay, is_true_reply);
    }
    answering_read_ = served.is_read;
    if (is_true_reply) {
        checker_.replied(served.is_read, never);
    } else {
        // There is no telling where the gateway sees the end of a spoilt reply.
        checker_.unanswered(served.is_read, served.reply_is_due && is_quiet && bursts.empty(),
                            input_end_);
    }
}

void SimulatedLine::announce(const SimulatedDisplay& display, AttributeId attribute,
                             TimePoint now) {
    const auto notify = display.model().protocol->notify;
    const auto& read = display.model().attributes[attribute].read;
    if (notify != nullptr && read && display.hears(display.address, now)) {
        // It may do for a reply that was lost.
        if (output_.empty() && checker_.awaits_reply(now)) {
            checker_.unanswered(answering_read_, false, input_end_);
        }
        inject(notify(display, *read), std::max(now, output_.empty() ? now : output_.back().at));
    }
}

void SimulatedLine::inject(ByteView bytes, TimePoint from) {
    schedule(bytes, from, false);
}

void SimulatedLine::drop_output(TimePoint now) {
    output_.clear();
    if (checker_.awaits_reply(now)) {
        checker_.unanswered(answering_read_, false, std::min(input_end_, now));
    }
}

void SimulatedLine::schedule(ByteView bytes, TimePoint from, bool is_true_reply) {
    for (std::size_t index = 0; index < bytes.size(); ++index) {
        put_out({from + settings_.format.wire_time(index + 1), bytes[index],
                 is_true_reply && index + 1 == bytes.size()});
    }
}

/// Bytes that overlap in time end up interleaved, as from two senders on one wire. Text has no
/// checksum to show that, so there the later byte is garbled, as it would really be.
void SimulatedLine::put_out(TimedByte byte) {
    const auto next = std::ranges::upper_bound(output_, byte.at, {}, &TimedByte::at);
    const Duration too_close = settings_.format.wire_time(9) / 10;
    const bool collides = (next != output_.end() && next->at - byte.at < too_close) ||
                          (next != output_.begin() && byte.at - std::prev(next)->at < too_close);
    if (collides && adapter_for(displays_.front().model()).speaks_text()) {
        byte.byte = low_byte(byte.byte | 0x80U);
    }
    output_.insert(next, byte);
}

void SimulatedLine::advance_displays(TimePoint now) {
    for (SimulatedDisplay& display : displays_) {
        display.advance(now);
    }
}

TimePoint SimulatedLine::next_change_at() const {
    TimePoint next = never;
    for (const SimulatedDisplay& display : displays_) {
        next = std::min(next, display.next_change_at());
    }
    return next;
}

TimePoint SimulatedLine::next_pause_at() const {
    if (output_.empty()) {
        return never;
    }
    const auto last =
        std::ranges::adjacent_find(output_, [&](const TimedByte& byte, const TimedByte& next) {
            return byte.ends_reply || next.at - byte.at > settings_.format.wire_time(2) ||
                   next.at - output_.front().at > 200ms;
        });
    return last == output_.end() ? output_.back().at : last->at;
}

Bytes SimulatedLine::take_output(TimePoint now) {
    advance_displays(now);
    Bytes bytes;
    for (; !output_.empty() && output_.front().at <= now; output_.pop_front()) {
        bytes.push_back(output_.front().byte);
        if (output_.front().ends_reply) {
            checker_.replied(answering_read_, now);
        }
    }
    return bytes;
}

}  // namespace d2m

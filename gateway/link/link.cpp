#include "gateway/link/link.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace d2m {
namespace {

constexpr Duration wait_for_late_reply = 1min;

/// A plain Telnet server may ignore the options that it does not know.
constexpr Duration longest_negotiation = 1s;
constexpr std::size_t longest_reply_bytes = 300;

std::unique_ptr<Transport> make_transport(PortKind kind, const LineFormat& format) {
    if (kind == PortKind::rfc2217) {
        return make_telnet_transport(format);
    }
    return kind == PortKind::modbus_tcp ? make_modbus_tcp_transport()
                                        : std::make_unique<Transport>();
}

Link::Input input_for(const Login::Step& step) {
    return {.data = bytes_of(step.data),
            .answer = bytes_of(step.answer),
            .setback = step.setback,
            .has_learnt = step.has_learnt};
}

}  // namespace

void Link::replace_participants(std::vector<Participant> displays, bool keeps_request) {
    late_replies_ = {};  // Its requests may refer to a model that has gone.
    if (listener_) {
        listener_->replace_participants(std::move(displays), keeps_request);
    }
}

Bytes Link::opened(TimePoint now) {
    opened_ = now;
    transport_ = make_transport(kind_, format_);
    // Another adapter may have been plugged in, unless closing is just this port's habit.
    if (!habit_.closes_after_reply()) {
        echo_ = {};
    }
    habit_.opened();
    talk_.opened();
    if (listener_) {
        listener_->opened();
    }
    return concatenate(transport_->opening(), login_.opened(now));
}

Link::Input Link::closed_by_other_end(TimePoint now) {
    if (kind_ != PortKind::serial) {
        habit_.closed_by_other_end(now);
    }
    return input_for(login_.closed());
}

Link::Input Link::login_timed_out(TimePoint now) {
    return input_for(login_.timed_out(now));
}

TimePoint Link::ready_at(bool can_be_repeated) const {
    if (!login_.is_ready()) {
        return never;
    }
    if (transport_->is_negotiating() && sent_ < opened_) {
        return opened_ + longest_negotiation;
    }
    return kind_ == PortKind::serial ? long_ago : habit_.ready_at(can_be_repeated);
}

Bytes Link::send(const Request& request, TimePoint now) {
    sent_ = now;
    recent_.clear();
    has_echoed_ = false;
    echo_.sent(request);
    habit_.sent();
    if (listener_) {
        listener_->sent(request, now);
    }
    return transport_->wrap(login_.wrap(request));
}

Link::Input Link::receive(ByteView bytes, TimePoint now) {
    Transport::Unwrapped unwrapped = transport_->unwrap(bytes);
    Input input = input_for(login_.receive(unwrapped.data, now));
    input.data = echo_.filter(input.data);
    append(input.answer, unwrapped.answer);
    // Modbus TCP has no room for text, so its transport drops any.
    talk_.heard(kind_ == PortKind::modbus_tcp ? bytes : input.data);
    if (recent_.size() < longest_reply_bytes) {
        append(recent_, input.data);
    }
    if (listener_) {
        Listener::Sorted sorted = listener_->take(input.data, now);
        input.data = std::move(sorted.for_exchange);
        input.notifications = std::move(sorted.notifications);
        input.asks_for_time = sorted.asks_for_time;
        input.has_surplus = sorted.has_copy || !sorted.late.empty();
        if (input.has_surplus) {
            stray_replies_until_ = now + wait_for_more_copies;
        }
        if (expects_stray_replies(now)) {
            // It may be two lines that have run together, so it only leads to a read.
            for (Notification& notification : input.notifications) {
                notification.data.reset();
            }
        }
        has_echoed_ = has_echoed_ || sorted.has_echo;
        unwrapped.late = std::move(sorted.late);
    }
    if (const auto late =
            late_replies_.feed(unwrapped.late.empty() ? input.data : unwrapped.late, now)) {
        symptoms_.answered_late(late->address, late->delay);
        input.late_from = late->address;
        recent_.clear();
    }
    return input;
}

void Link::replied(const Adapter& adapter, const Request& request, TimePoint now) {
    login_.replied();
    echo_.replied();
    habit_.replied(now);
    talk_.replied();
    late_replies_.move_to(adapter, request, sent_);
    symptoms_.answered(request.address);
}

void Link::unanswered(const Adapter& adapter, const Request& request, Symptom seen, TimePoint now) {
    stray_replies_until_ = std::max(stray_replies_until_, now + wait_for_late_reply);
    if (seen.kind == Symptom::Kind::unreached) {
        echo_.replied();
    } else if (seen.kind != Symptom::Kind::hang_up) {
        echo_.timed_out();
        late_replies_.timed_out(adapter, request, sent_, recent_);
    }
    symptoms_.unanswered(request.address, refine(std::move(seen)));
}

Symptom Link::refine(Symptom seen) {
    using enum Symptom::Kind;
    const bool was_text = talk_.take_stock();
    if (!talk_.obstacle().empty()) {
        return {.kind = obstacle, .text = std::string{talk_.obstacle()}};
    }
    if (meets_unexpected_telnet()) {
        return {telnet};
    }
    if (const auto baud = transport_ ? transport_->baud() : std::nullopt;
        baud && baud != format_.baud) {
        return {.kind = obstacle,
                .text = fmt::format("The serial server runs its port at {} baud, although it was "
                                    "asked for {}; allow it to take the speed over RFC 2217, or "
                                    "set the display's speed in its own settings",
                                    *baud, format_.baud)};
    }
    if (has_echoed_ && seen.kind == silence) {
        return {echo};
    }
    // Bytes at the wrong speed need not have a terminator in them, so no exchange may have seen
    // them.
    if (listener_ && seen.kind == silence &&
        std::ranges::any_of(recent_, [](Byte byte) { return byte > '~'; })) {
        seen = {garbage};
    }
    // A slow neighbour's reply says nothing about this display.
    const bool was_neighbour = seen.kind == other_sender && recent_.empty();
    if (was_neighbour || (seen.kind == garbage && (was_text || recent_.empty()))) {
        seen = {};
    }
    if (seen.kind < text && !talk_.text().empty() && !talk_.text_is_greeting()) {
        return {.kind = text, .text = talk_.text()};
    }
    return seen.kind == silence && echo_.heard_echo() ? Symptom{echo} : seen;
}

Symptom Link::symptom_of_closing() {
    return refine({Symptom::Kind::hang_up});
}

}  // namespace d2m

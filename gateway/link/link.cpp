#include "gateway/link/link.hpp"

#include <algorithm>
#include <utility>

#include "gateway/link/server_layers.hpp"

namespace d2m {
namespace {

constexpr Duration wait_for_late_reply = 1min;

/// A plain Telnet server may ignore the options that it does not know.
constexpr Duration longest_negotiation = 1s;
constexpr std::size_t longest_reply_bytes = 300;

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

LayerStack Link::make_layers() const {
    std::vector<std::unique_ptr<Layer>> layers;
    if (kind_ == PortKind::rfc2217) {
        layers.push_back(make_telnet_layer(format_));
    } else if (kind_ == PortKind::modbus_tcp) {
        layers.push_back(make_modbus_tcp_layer());
    }
    if (make_layer_ != nullptr) {
        layers.push_back(make_layer_());
    }
    return LayerStack{std::move(layers)};
}

/// What the layers have to say goes first.
Bytes Link::wrap(Bytes bytes) {
    if (layers_.is_empty()) {
        return bytes;
    }
    layers_.send(text_of(bytes));
    return bytes_of(layers_.take_output());
}

Bytes Link::opened(TimePoint now) {
    opened_ = now;
    layers_ = make_layers();
    // Another adapter may have been plugged in, unless closing is just this port's habit.
    if (!habit_.closes_after_reply()) {
        echo_ = {};
    }
    habit_.opened();
    talk_.opened();
    if (listener_) {
        listener_->opened();
    }
    return wrap(login_.opened(now));
}

Link::Input Link::closed_by_other_end(TimePoint now) {
    if (is_over_network(kind_)) {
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
    if (layers_.is_negotiating() && sent_ < opened_) {
        return opened_ + longest_negotiation;
    }
    return is_over_network(kind_) ? habit_.ready_at(can_be_repeated) : long_ago;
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
    return wrap(login_.wrap(request));
}

Link::Input Link::receive(ByteView bytes, TimePoint now) {
    const Layer::Passed passed = layers_.receive(text_of(bytes));
    Bytes late_bytes = bytes_of(passed.late);
    Input input = input_for(login_.receive(passed.up, now));
    input.data = echo_.filter(input.data);
    input.answer = wrap(std::move(input.answer));
    input.has_news = passed.has_news;
    // Modbus TCP has no room for text, so its layer drops any.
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
        late_bytes = std::move(sorted.late);
    }
    if (const auto late = late_replies_.feed(late_bytes.empty() ? input.data : late_bytes, now)) {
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
    layers_.give_up();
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
    if (auto cause = layers_.explain_stop("does not answer")) {
        return {.kind = obstacle, .text = std::move(*cause)};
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

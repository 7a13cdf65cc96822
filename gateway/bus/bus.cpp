#include "gateway/bus/bus.hpp"

#include <algorithm>
#include <utility>

namespace d2m {
namespace {

constexpr Duration reopen_interval = 1s;
/// A TCP connection can die without a word. The third try, which decides on `offline`, gets a new
/// one.
constexpr int silences_until_reconnect = 2;
constexpr std::size_t most_traced_bytes = 300;

}  // namespace

Bus::Bus(BusSettings settings)
    : settings_(std::move(settings)),
      limiter_(settings_.gaps()),
      scheduler_(settings_.displays.size()) {
    displays_.reserve(settings_.displays.size());
    for (const DisplaySettings& display : settings_.displays) {
        displays_.emplace_back(displays_.size(), display, settings_.polls, actions_.events);
    }
}

void Bus::submit(DisplayId display, const Order& order, TimePoint now) {
    displays_[display].submit(order, now);
    reopen_at_ = long_ago;
}

void Bus::ask(Request request) {
    question_ = std::move(request);
    reopen_at_ = long_ago;
}

void Bus::stop(TimePoint deadline) {
    stop_by_ = deadline;
    for (Display& display : displays_) {
        display.stop();
    }
}

void Bus::port_opened(TimePoint now) {
    port_ = Port::open;
    connection_has_answered_ = false;
    silences_in_a_row_ = 0;
    limiter_.port_opened(now);
    if (!port_error_.empty() && !hung_up_at_once_) {
        for (Display& display : displays_) {
            display.port_recovered();
        }
        port_recovered();
    }
}

void Bus::port_recovered() {
    port_error_.clear();
    hung_up_at_once_ = false;
    note(log::Level::info, "the port works again");
}

void Bus::port_failed(const std::string& reason, TimePoint now) {
    port_ = Port::closed;
    reopen_at_ = now + reopen_interval;
    hung_up_at_once_ = false;
    ++open_failures_;
    if (std::exchange(question_, std::nullopt)) {
        actions_.events.answered.emplace();
    }
    if (std::exchange(port_error_, reason) != reason && settings_.polls) {
        note(log::Level::error, reason);
    }
    for (Display& display : displays_) {
        display.port_failed(reason, now);
    }
}

void Bus::port_closed(const std::string& reason, TimePoint now) {
    port_ = Port::closed;
    note(log::Level::debug, fmt::format("closed: {}", reason));
    if (in_flight_) {
        finish({.kind = Outcome::Kind::hang_up}, now);
    }
    // Displays drop idle connections all the time, but a serial port that closes was unplugged.
    must_reopen_ = !settings_.is_network && settings_.polls;
    if (!connection_has_answered_) {
        // Accepting and hanging up is how a serial server says that its port is taken.
        port_failed(
            fmt::format("it closed before any reply ({}); another program may be using it", reason),
            now);
        hung_up_at_once_ = settings_.is_network;
    }
}

void Bus::written(TimePoint now) {
    if (in_flight_) {
        in_flight_->exchange.written(now);
    }
}

void Bus::received(ByteView bytes, TimePoint now) {
    const bool tracing = log::enabled(log::Level::trace);
    if (!in_flight_) {
        limiter_.heard_stray_bytes(now);
        if (tracing) {
            note(log::Level::trace, fmt::format("<- {}  (unasked, discarded)", to_hex(bytes)));
        }
        return;
    }
    if ((tracing || in_flight_->job.purpose == Purpose::question) &&
        in_flight_->heard.size() < most_traced_bytes) {
        append(in_flight_->heard, bytes);
    }
    if (auto outcome = in_flight_->exchange.receive(bytes, now)) {
        finish(std::move(*outcome), now);
    }
}

Bus::Actions Bus::advance(TimePoint now) {
    if (in_flight_ && now >= in_flight_->exchange.deadline()) {
        finish(in_flight_->exchange.at_deadline(), now);
    }
    for (Display& display : displays_) {
        wake_at(display.advance(last_write_, now));
    }
    if (stop_by_ != never) {
        wind_down(now);
    }
    if (!in_flight_ && !stopped_) {
        start_next(now);
    }
    if (in_flight_) {
        wake_at(in_flight_->exchange.deadline());
    }
    return std::exchange(actions_, {});
}

void Bus::wind_down(TimePoint now) {
    if (in_flight_ && now >= stop_by_) {
        finish({.kind = Outcome::Kind::silence}, now);
    }
    stopped_ =
        !in_flight_ && (now >= stop_by_ || std::ranges::none_of(displays_, &Display::has_commands));
    if (!stopped_) {
        wake_at(stop_by_);
    }
}

void Bus::start_next(TimePoint now) {
    if (port_ == Port::opening) {
        return;
    }
    if (port_ == Port::open && now < limiter_.earliest(false)) {
        wake_at(limiter_.earliest(false));
        return;
    }
    Scheduler::Choice choice = choose(now);
    wake_at(choice.next_ready);
    if (!choice.job && !must_reopen_) {
        return;
    }

    const TimePoint earliest =
        port_ == Port::open ? limiter_.earliest(choice.job->request.is_read) : reopen_at_;
    if (now < earliest) {
        wake_at(earliest);
    } else if (port_ == Port::open) {
        busy_time_ += earliest - limiter_.last_end();
        send(std::move(choice), now);
    } else {
        port_ = Port::opening;
        must_reopen_ = false;
        actions_.open_port = true;
    }
}

Scheduler::Choice Bus::choose(TimePoint now) {
    if (question_) {
        return {Job{.purpose = Purpose::question, .request = *question_}};
    }
    return scheduler_.choose(displays_, now);
}

/// Nothing, unless every display is waiting for this very write.
std::vector<Job> Bus::broadcast_shares(const Job& job) const {
    std::vector<Job> shares;
    for (const Display& display : displays_) {
        auto share = job.purpose == Purpose::write ? display.share_of(job, displays_[job.display])
                                                   : std::nullopt;
        if (!share) {
            return {};
        }
        shares.push_back(std::move(*share));
    }
    return shares;
}

void Bus::send(Scheduler::Choice choice, TimePoint now) {
    scheduler_.taken(choice);
    question_.reset();
    Job& job = *choice.job;
    Display& display = displays_[job.display];
    std::vector<Job> shares = broadcast_shares(job);
    if (!shares.empty()) {
        job.request = shares.front().request;
    }
    for (const Job& part : shares.empty() ? std::span{&job, 1} : shares) {
        displays_[part.display].started(part);
    }
    if (!job.request.is_read) {
        last_write_ = now;
    }
    if (log::enabled(log::Level::trace)) {
        note(log::Level::trace,
             fmt::format("-> {}  ({}: {})", to_hex(job.request.frame),
                         shares.empty() ? display.settings().key : "all", display.describe(job)));
    }
    actions_.send = job.request.frame;
    Exchange exchange{settings_, display.settings(), job.request, now};
    in_flight_ = InFlight{std::move(job), std::move(shares), std::move(exchange)};
}

void Bus::finish(Outcome outcome, TimePoint now) {
    if (log::enabled(log::Level::trace)) {
        trace_outcome(outcome);
    }
    const InFlight ended = std::move(*in_flight_);
    in_flight_.reset();
    ended.exchange.report_end(limiter_, outcome, now);
    busy_time_ += limiter_.last_end() - ended.exchange.started();

    if (outcome.kind == Outcome::Kind::replied) {
        connection_has_answered_ = true;
        if (hung_up_at_once_) {
            port_recovered();
        }
    }
    if (ended.exchange.heard_anything()) {
        silences_in_a_row_ = 0;
    } else if (outcome.kind == Outcome::Kind::silence && settings_.is_network &&
               ++silences_in_a_row_ >= silences_until_reconnect) {
        port_ = Port::closed;
        actions_.close_port = true;
    }
    if (ended.job.purpose != Purpose::question) {
        for (const Job& part : ended.shares.empty() ? std::span{&ended.job, 1} : ended.shares) {
            displays_[part.display].finished(part, outcome, now);
        }
    } else if (outcome.kind == Outcome::Kind::replied) {
        actions_.events.answered = {std::move(outcome.reply), ended.heard};
    } else {
        actions_.events.answered = {std::nullopt, ended.heard};
    }
}

void Bus::trace_outcome(const Outcome& outcome) {
    const Job& job = in_flight_->job;
    std::string meaning;
    if (outcome.kind == Outcome::Kind::doubtful) {
        meaning = "a reply amid noise";
    } else if (outcome.kind != Outcome::Kind::replied) {
        meaning = outcome.kind == Outcome::Kind::sent ? "no reply needed" : "no valid reply";
    } else if (!outcome.reply) {
        meaning = "refused: " + outcome.reply.error().reason;
    } else if (job.purpose == Purpose::question) {
        meaning = "a reply";
    } else {
        meaning = job.request.is_read ? describe_report(*displays_[job.display].settings().model,
                                                        job.block, *outcome.reply)
                                      : "acknowledged";
    }
    note(log::Level::trace,
         fmt::format("<- {}  ({}: {})",
                     in_flight_->heard.empty() ? "nothing" : to_hex(in_flight_->heard),
                     displays_[job.display].settings().key, meaning));
}

void Bus::wake_at(TimePoint time) {
    actions_.wake_at = std::min(actions_.wake_at, time);
}

void Bus::note(log::Level level, std::string_view text) {
    actions_.events.notices.push_back({level, fmt::format("{}: {}", settings_.port, text)});
}

}  // namespace d2m

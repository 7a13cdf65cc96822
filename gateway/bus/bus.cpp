#include "gateway/bus/bus.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "adapters/protocol.hpp"
#include "gateway/bus/display/offline_reason.hpp"
#include "gateway/bus/port/trace.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Displays that share a port share their framing.
Link make_link(const BusSettings& settings) {
    const DisplaySettings& first = settings.displays.front();
    const auto [login, access] = settings.possible_login();
    const auto make_listener = first.model->protocol->make_listener;
    return {
        settings.kind, settings.line,
        LoginWatch{login != nullptr ? login->make_login(access) : nullptr, settings.patience},
        make_listener != nullptr ? make_listener({{first.model.get(), first.address}}) : nullptr,
        first.model->protocol->make_layer};
}

}  // namespace

Bus::Bus(const BusSettings& settings)
    : settings_(settings),
      chain_(settings.polls, actions_.events),
      port_(settings.is_network()),
      link_(make_link(settings)) {
    for (const DisplaySettings& display : settings.displays) {
        chain_.put(display, long_ago);
    }
    follow_chain();
}

void Bus::submit(DisplayId display, const Order& order, TimePoint now) {
    chain_.at(display).submit(order, now);
    port_.hurry();
}

const Display& Bus::put(DisplaySettings display, TimePoint now) {
    const Display& added = chain_.put(std::move(display), now);
    follow_chain();
    return added;
}

void Bus::follow_chain() {
    link_.replace_participants(chain_.participants(), in_flight_.has_value());
    limiter_.set_gaps(chain_.gaps(settings_.line));
}

void Bus::set_suspended(bool is_suspended) {
    is_suspended_ = is_suspended;
    was_suspended_ = was_suspended_ || is_suspended;
    has_let_go_ =
        stopped_ || (is_suspended &&
                     (has_let_go_ || (port_.phase() == Connector::Phase::closed && !has_opened())));
}

void Bus::allow_login() {
    port_.lift_bar();
    for (Display& display : chain_.displays) {
        display.try_afresh();
    }
}

void Bus::stop(TimePoint deadline) {
    stop_by_ = deadline;
    for (Display& display : chain_.displays) {
        display.stop("the gateway stopped");
    }
}

void Bus::port_opened(TimePoint now) {
    // A port that has only just closed by habit has had no other program on it.
    if (!link_.closes_after_reply() || was_suspended_) {
        limiter_.port_opened(has_opened() ? now : settings_.quiet_since.value_or(now));
    }
    was_suspended_ = false;
    actions_.send = link_.opened(now);
    if (port_.opened()) {
        port_recovered();
    }
}

void Bus::port_recovered() {
    for (Display& display : chain_.displays) {
        display.port_recovered();
    }
    note(log::Level::info, "the port works again");
}

void Bus::port_failed(const std::string& reason, TimePoint now) {
    fail_port(reason, false, now);
}

void Bus::fail_port(std::string reason, bool after_opening, TimePoint now) {
    if (const LoginScheme* login = displays().front().settings().login();
        after_opening && login != nullptr && !reason.contains(login->advice)) {
        reason += fmt::format(". {}", login->advice);
    }
    const bool is_news = reason != port_.error();
    const Duration busy_time =
        settings_.polls ? displays().front().settings().timing.busy_time : 0s;
    if (!port_.failed(reason, after_opening, busy_time, now)) {
        return;
    }
    if (is_news && settings_.polls) {
        note(log::Level::error, reason);
    }
    for (Display& display : chain_.displays) {
        display.port_failed(explain_silence(display.settings()), now);
    }
}

void Bus::port_closed(const std::string& reason, TimePoint now) {
    note(log::Level::debug, fmt::format("closed: {}", reason));
    actions_.send.clear();
    if (in_flight_) {
        finish(in_flight_->exchange().at_closing(), now);
    }
    if (const Link::Input input = link_.closed_by_other_end(now); input.setback) {
        follow_login(input, now);
        return;
    }
    const Symptom symptom = link_.symptom_of_closing();
    if (port_.closed_by_other_end()) {
        fail_port(explain_closing(symptom, settings_), settings_.is_network(), now);
    }
}

std::string Bus::explain_silence(const DisplaySettings& display) const {
    return port_.error().empty() ? explain(link_.symptom_of(display.address), settings_, display)
                                 : fmt::format("{}: {}", printable(settings_.port), port_.error());
}

void Bus::written(TimePoint now) {
    if (in_flight_) {
        in_flight_->exchange().written(now);
    }
}

void Bus::follow_login(const Link::Input& input, TimePoint now) {
    append(actions_.send, input.answer);
    if (input.has_learnt) {
        port_.login_went_on();
    }
    if (!input.setback) {
        return;
    }
    if (in_flight_) {
        finish(in_flight_->exchange().at_closing(), now);
    }
    close_port();
    if (port_.login_ended(*input.setback, now)) {
        fail_port(input.setback->reason, true, now);
    }
}

void Bus::give_to_exchange(ByteView data, TimePoint now) {
    if (!in_flight_) {
        trace([&] { return describe_stray_bytes(data, *displays().front().settings().model); });
        return;
    }
    if (auto outcome = in_flight_->receive(data, now)) {
        finish(std::move(*outcome), now);
    }
}

void Bus::pass_on(std::span<const Notification> notifications, bool after_reply, TimePoint now) {
    for (const Notification& notification : notifications) {
        if (notification.follows_reply == after_reply) {
            Display& display = chain_.sender_of(notification);
            trace([&] { return describe_notification(notification, display.settings()); });
            display.notified(notification.read, notification.data, now);
        }
    }
}

void Bus::received(ByteView bytes, TimePoint now) {
    const Link::Input input = link_.receive(bytes, now);
    if (!input.data.empty() || input.late_from) {
        port_.heard();
    }
    // The rest of a terminator counts too, although the link has dropped it.
    if (!in_flight_) {
        limiter_.heard_stray_bytes(now);
    }
    if (input.asks_for_time && in_flight_) {
        in_flight_->exchange().allow_more_time(now);
    }
    if (input.has_surplus) {
        for (Display& display : chain_.displays) {
            display.heard_surplus(now);
        }
    }
    pass_on(input.notifications, false, now);
    if (!input.data.empty()) {
        give_to_exchange(input.data, now);
    }
    pass_on(input.notifications, true, now);
    if (input.has_news) {
        for (Display& display : chain_.displays) {
            display.may_have_changed(now);
        }
    }
    if (port_is_open()) {
        follow_login(input, now);
    }
    if (!input.late_from) {
        return;
    }
    const Symptom symptom = link_.symptom_of(*input.late_from);
    for (Display& display : chain_.displays) {
        if (display.settings().address == input.late_from &&
            symptom.kind == Symptom::Kind::late_reply) {
            display.answered_late(symptom, explain_silence(display.settings()));
        }
    }
}

Bus::Actions Bus::advance(TimePoint now) {
    if (port_is_open() && now >= link_.login_deadline()) {
        follow_login(link_.login_timed_out(now), now);
    }
    if (in_flight_ && now >= in_flight_->exchange().deadline()) {
        if (in_flight_->exchange().go_on(now)) {
            append(actions_.send, link_.send(in_flight_->exchange().request(), now));
        } else {
            finish(in_flight_->exchange().at_deadline(), now);
        }
    }
    // A projector can take minutes over one write, and those behind it are then not stuck.
    if (in_flight_ && !in_flight_->job().request.is_read) {
        last_write_ = now;
    }
    for (Display& display : chain_.displays) {
        wake_at(display.advance(last_write_, now));
    }
    if (in_flight_ && now >= stop_by_) {
        finish({.kind = Outcome::Kind::silence}, now);
    }
    if (!in_flight_) {
        release_leavers(now);
        let_go(now);
    }
    if (!in_flight_ && !stopped_ && !is_suspended_) {
        start_next(now);
    }
    wake_at(in_flight_ ? in_flight_->exchange().deadline() : never);
    wake_at(port_is_open() ? link_.login_deadline() : never);
    wake_at(stopped_ ? never : stop_by_);
    return std::exchange(actions_, {});
}

/// The last display stays for its gap too, since another bus may take over the line.
void Bus::release_leavers(TimePoint now) {
    if (const TimePoint quiet = limiter_.earliest(true);
        now < quiet && std::ranges::all_of(displays(), &Display::is_leaving)) {
        wake_at(quiet);
        return;
    }
    const std::list<Display>& released = chain_.release_leavers(now);
    for (const Display& display : released) {
        scheduler_.forget(display.id());
    }
    if (!released.empty() && !displays().empty()) {
        follow_chain();
    }
    for (const Display& display : displays()) {
        wake_at(display.gone_at());
    }
}

/// Closes the port if the bus has nothing more to do, or has to make way for another.
void Bus::let_go(TimePoint now) {
    const bool is_done =
        stop_by_ != never && std::ranges::none_of(displays(), &Display::has_commands);
    stopped_ = stopped_ || is_done || now >= stop_by_ || displays().empty();
    if (stopped_ || (is_suspended_ && now >= limiter_.earliest(true))) {
        has_let_go_ = true;
        close_port();
    } else if (is_suspended_) {
        wake_at(limiter_.earliest(true));
    }
}

void Bus::close_port() {
    port_.closed();
    actions_.close_port = true;
    actions_.send.clear();
}

void Bus::start_next(TimePoint now) {
    if (port_.phase() == Connector::Phase::opening) {
        return;
    }
    if (port_is_open() && now < limiter_.earliest(false)) {
        wake_at(limiter_.earliest(false));
        return;
    }
    Scheduler::Choice choice = choose(now);
    wake_at(choice.next_ready);
    if (!choice.job && !(port_.was_unplugged() && settings_.polls)) {
        return;
    }

    const TimePoint after_gap = choice.job ? limiter_.earliest(choice.job->request.is_read) : now;
    const TimePoint earliest =
        port_is_open() ? std::max(after_gap, link_.ready_at(choice.job->can_be_repeated))
                       : port_.reopen_at();
    if (now < earliest) {
        wake_at(earliest);
    } else if (port_is_open()) {
        busy_time_ += after_gap - limiter_.last_end();
        scheduler_.taken(choice);
        send(std::move(*choice.job), now);
    } else if (port_.is_locked_out(now)) {
        fail_port(port_.error(), true, now);
        wake_at(port_.reopen_at());
    } else {
        port_.start_opening();
        actions_.open_port = true;
    }
}

Scheduler::Choice Bus::choose(TimePoint now) {
    Scheduler::Choice choice = scheduler_.choose(chain_.displays, now);
    if (choice.job && link_.needs_read_before(choice.job->request)) {
        const Job& write = *choice.job;
        const Model& model = *chain_.at(write.display).settings().model;
        choice.job = Job{.display = write.display,
                         .tier = write.tier,
                         .purpose = Purpose::echo_check,
                         .request = adapter_for(model).read(write.request.address,
                                                            model.reads[model.lead_read].location),
                         .block = Block::of(model.lead_read),
                         .started = now};
    }
    return choice;
}

void Bus::send(Job job, TimePoint now) {
    assert(!in_flight_ && port_is_open() && now >= limiter_.earliest(job.request.is_read));
    const Transaction& started =
        in_flight_.emplace(std::move(job), chain_, settings_, limiter_.gaps().poll_to_poll, now);
    if (!started.job().request.is_read) {
        last_write_ = now;
    }
    trace([&] {
        return describe_request(started.job(), display(started.job().display),
                                started.is_broadcast());
    });
    append(actions_.send, link_.send(started.exchange().request(), now));
}

void Bus::finish(Outcome outcome, TimePoint now) {
    const Transaction ended = std::move(*in_flight_);
    const Job& job = ended.job();
    in_flight_.reset();
    if (job.request.timeout > 0s) {
        last_write_ = now;
    }
    trace([&] {
        return describe_reply(job, outcome, ended.heard(), display(job.display).settings());
    });
    ended.exchange().report_end(limiter_, outcome,
                                display(job.display).owes_reply(job.request, now), now);
    busy_time_ += limiter_.last_end() - ended.exchange().started();
    if (port_.exchange_ended(outcome)) {
        port_recovered();
    }
    if (!port_is_open()) {
        close_port();
    }
    diagnose(job, outcome, now);
    ended.hand_over(std::move(outcome), chain_, actions_.events, now);
}

/// Tells the link how a request has ended, and adds what the link makes of it to the outcome.
void Bus::diagnose(const Job& job, Outcome& outcome, TimePoint now) {
    const DisplaySettings& display = chain_.at(job.display).settings();
    if (outcome.kind == Outcome::Kind::replied) {
        link_.replied(adapter_for(*display.model), job.request, now);
        outcome.may_be_spliced = link_.expects_stray_replies(now);
        // Frames without an FF byte get through, so the display may well be online.
        if (link_.meets_unexpected_telnet() && !has_warned_of_telnet_) {
            has_warned_of_telnet_ = true;
            note(log::Level::warning, explain_closing({Symptom::Kind::telnet}, settings_));
        }
        return;
    }
    if (outcome.is_unanswered()) {
        link_.unanswered(adapter_for(*display.model), job.request, outcome.symptom, now);
    }
    outcome.symptom = link_.symptom_of(job.request.address);
    outcome.reason = explain_silence(display);
}

void Bus::wake_at(TimePoint time) {
    actions_.wake_at = std::min(actions_.wake_at, time);
}

void Bus::note(log::Level level, std::string_view text) {
    actions_.events.notices.push_back({level, fmt::format("{}: {}", settings_.port, text)});
}

}  // namespace d2m

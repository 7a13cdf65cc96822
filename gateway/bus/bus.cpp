#include "gateway/bus/bus.hpp"

#include <algorithm>
#include <utility>

#include "adapters/protocol.hpp"
#include "gateway/bus/offline_reason.hpp"
#include "gateway/bus/trace.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_traced_bytes = 300;
/// Displays lock an account after a few wrong passwords in a row.
constexpr Duration wait_after_refused_login = 5min;

std::vector<Participant> participants_of(const BusSettings& settings) {
    std::vector<Participant> participants;
    participants.reserve(settings.displays.size());
    for (const DisplaySettings& display : settings.displays) {
        participants.push_back({display.model.get(), display.address});
    }
    return participants;
}

/// Displays that share a port share their framing.
Link make_link(const BusSettings& settings) {
    const DisplaySettings& first = settings.displays.front();
    const LoginScheme* login = settings.login();
    const auto make_listener = first.model->protocol->make_listener;
    return {
        settings.kind, settings.line,
        LoginWatch{login != nullptr ? login->make_login(first.access) : nullptr, settings.patience},
        make_listener != nullptr ? make_listener(participants_of(settings)) : nullptr};
}

}  // namespace

Bus::Bus(BusSettings settings)
    : settings_(std::move(settings)),
      port_(settings_.is_network()),
      link_(make_link(settings_)),
      limiter_(settings_.gaps()),
      scheduler_(settings_.displays.size()) {
    displays_.reserve(settings_.displays.size());
    for (const DisplaySettings& display : settings_.displays) {
        displays_.emplace_back(displays_.size(), display, settings_.polls, actions_.events);
    }
}

void Bus::submit(DisplayId display, const Order& order, TimePoint now) {
    displays_[display].submit(order, now);
    port_.hurry();
}

void Bus::ask(Request request) {
    question_ = std::move(request);
    port_.hurry();
}

void Bus::stop(TimePoint deadline) {
    stop_by_ = deadline;
    for (Display& display : displays_) {
        display.stop("the gateway stopped");
    }
}

Events Bus::release_all_but(std::span<const DisplaySettings> next, TimePoint now) {
    static constexpr std::string_view reason = "a reload has changed or removed the display";
    bool ends_exchange = false;
    for (DisplayId id = 0; id < displays_.size(); ++id) {
        if (find_alike(next, displays_[id].settings()) == nullptr) {
            displays_[id].stop(reason);
            ends_exchange =
                ends_exchange ||
                (in_flight_ && (in_flight_->job.display == id || !in_flight_->shares.empty()));
        }
    }
    if (ends_exchange) {
        finish(in_flight_->shares.empty() ? Outcome{.reason = std::string{reason}}
                                          : in_flight_->exchange.at_deadline(),
               now);
    }
    return std::exchange(actions_.events, {});
}

void Bus::replace_displays(std::vector<DisplaySettings> next) {
    if (std::ranges::equal(next, settings_.displays, works_alike)) {
        for (DisplayId id = 0; id < next.size(); ++id) {
            settings_.displays[id].name = std::move(next[id].name);
            settings_.displays[id].area = std::move(next[id].area);
        }
        return;
    }
    const std::vector<DisplaySettings> former = std::exchange(settings_.displays, std::move(next));
    std::vector<Display> former_displays = std::exchange(displays_, {});
    std::vector<DisplayId> new_ids(former.size());
    for (DisplaySettings& settings : settings_.displays) {
        if (const DisplaySettings* old = find_alike(former, settings)) {
            const auto old_id = static_cast<DisplayId>(old - former.data());
            new_ids[old_id] = displays_.size();
            settings.model = old->model;
            displays_.emplace_back(std::move(former_displays[old_id]))
                .rebind(new_ids[old_id], settings);
        } else {
            displays_.emplace_back(displays_.size(), settings, settings_.polls, actions_.events);
        }
    }
    if (in_flight_) {
        in_flight_->job.display = new_ids[in_flight_->job.display];
        for (Job& share : in_flight_->shares) {
            share.display = new_ids[share.display];
        }
    }
    link_.replace_participants(participants_of(settings_), in_flight_.has_value());
    limiter_.set_gaps(settings_.gaps());
    scheduler_.set_display_count(displays_.size());
}

void Bus::port_opened(TimePoint now) {
    // A port that has only just closed by habit has had no other program on it.
    if (!link_.closes_after_reply()) {
        limiter_.port_opened(has_opened_ ? now : settings_.quiet_since.value_or(now));
    }
    has_opened_ = true;
    actions_.send = link_.opened(now);
    if (port_.opened()) {
        port_recovered();
    }
}

void Bus::port_recovered() {
    for (Display& display : displays_) {
        display.port_recovered();
    }
    note(log::Level::info, "the port works again");
}

void Bus::port_failed(const std::string& reason, TimePoint now) {
    fail_port(reason, false, now);
}

void Bus::fail_port(const std::string& reason, bool after_opening, TimePoint now) {
    if (settings_.polls && port_.is_excused(settings_.displays.front().timing.busy_time, now)) {
        return;
    }
    if (std::exchange(question_, std::nullopt)) {
        actions_.events.answered.emplace();
    }
    if (port_.failed(reason, after_opening, now) && settings_.polls) {
        note(log::Level::error, reason);
    }
    for (Display& display : displays_) {
        display.port_failed(explain_silence(display.settings()), now);
    }
}

void Bus::port_closed(const std::string& reason, TimePoint now) {
    note(log::Level::debug, fmt::format("closed: {}", reason));
    actions_.send.clear();
    if (in_flight_) {
        finish(in_flight_->exchange.at_closing(), now);
    }
    if (const Link::Input input = link_.closed_by_other_end(now); input.setback) {
        follow_login(input, now);
        return;
    }
    // Displays drop idle connections all the time, but a serial port that closes was unplugged.
    must_reopen_ = !settings_.is_network() && settings_.polls;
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
        in_flight_->exchange.written(now);
    }
}

void Bus::follow_login(const Link::Input& input, TimePoint now) {
    append(actions_.send, input.answer);
    if (input.has_learnt) {
        port_.proven();
    }
    if (!input.setback) {
        return;
    }
    if (in_flight_) {
        finish(in_flight_->exchange.at_closing(), now);
    }
    actions_.close_port = true;
    actions_.send.clear();
    port_.closed();
    if (input.setback->kind == Setback::Kind::refused) {
        port_.lock_out_until(now + wait_after_refused_login);
    }
    if (input.setback->kind != Setback::Kind::try_again) {
        fail_port(input.setback->reason, true, now);
    }
}

void Bus::give_to_exchange(ByteView data, TimePoint now) {
    const bool tracing = log::enabled(log::Level::trace);
    if (!in_flight_) {
        if (tracing) {
            note(log::Level::trace,
                 fmt::format("<- {}  (unasked, discarded)",
                             show_frame(data, *settings_.displays.front().model)));
        }
        return;
    }
    if ((tracing || in_flight_->job.purpose == Purpose::question) &&
        in_flight_->heard.size() < most_traced_bytes) {
        append(in_flight_->heard, data);
    }
    if (auto outcome = in_flight_->exchange.receive(data, now)) {
        finish(std::move(*outcome), now);
    }
}

void Bus::pass_on(std::span<const Notification> notifications, bool after_reply, TimePoint now) {
    for (const Notification& notification : notifications) {
        if (notification.follows_reply != after_reply) {
            continue;
        }
        Display& display = displays_[notification.display];
        if (log::enabled(log::Level::trace)) {
            note(log::Level::trace,
                 fmt::format("<- a notification  ({}: {})", display.settings().key,
                             describe_notification(notification, *display.settings().model)));
        }
        display.notified(notification.read, notification.data, now);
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
        in_flight_->exchange.allow_more_time(now);
    }
    pass_on(input.notifications, false, now);
    if (!input.data.empty()) {
        give_to_exchange(input.data, now);
    }
    pass_on(input.notifications, true, now);
    if (port_is_open()) {
        follow_login(input, now);
    }
    for (Display& display : input.late_from ? std::span{displays_} : std::span<Display>{}) {
        const Symptom symptom = link_.symptom_of(*input.late_from);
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
    if (in_flight_ && now >= in_flight_->exchange.deadline()) {
        if (in_flight_->exchange.go_on(now)) {
            append(actions_.send, link_.send(in_flight_->exchange.request(), now));
        } else {
            finish(in_flight_->exchange.at_deadline(), now);
        }
    }
    // A projector can take minutes over one write, and those behind it are then not stuck.
    if (in_flight_ && !in_flight_->job.request.is_read) {
        last_write_ = now;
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
    wake_at(in_flight_ ? in_flight_->exchange.deadline() : never);
    wake_at(port_is_open() ? link_.login_deadline() : never);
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
    if (port_.phase() == PortState::Phase::opening) {
        return;
    }
    if (port_is_open() && now < limiter_.earliest(false)) {
        wake_at(limiter_.earliest(false));
        return;
    }
    Scheduler::Choice choice = choose(now);
    wake_at(choice.next_ready);
    if (!choice.job && !must_reopen_) {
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
        fail_port(std::string{port_.error()}, true, now);
        wake_at(port_.reopen_at());
    } else {
        port_.start_opening();
        must_reopen_ = false;
        actions_.open_port = true;
    }
}

Scheduler::Choice Bus::choose(TimePoint now) {
    Scheduler::Choice choice =
        question_ ? Scheduler::Choice{Job{
                        .purpose = Purpose::question, .request = *question_, .started = now}}
                  : scheduler_.choose(displays_, now);
    if (choice.job && link_.needs_read_before(choice.job->request)) {
        const Job& write = *choice.job;
        const Model& model = *displays_[write.display].settings().model;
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

void Bus::send(Job job, TimePoint now) {
    if (job.purpose == Purpose::question) {
        question_.reset();
    }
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
             fmt::format(
                 "-> {}  ({}: {})", show_frame(job.request.frame, *display.settings().model),
                 shares.empty() ? display.settings().key : "all", describe_job(job, display)));
    }
    Exchange exchange{settings_, display.settings(), job.request, now};
    append(actions_.send, link_.send(exchange.request(), now));
    in_flight_ = InFlight{std::move(job), std::move(shares), std::move(exchange)};
}

void Bus::finish(Outcome outcome, TimePoint now) {
    const InFlight ended = std::move(*in_flight_);
    const Job& job = ended.job;
    in_flight_.reset();
    last_write_ = job.request.timeout > 0s ? now : last_write_;
    if (log::enabled(log::Level::trace)) {
        const DisplaySettings& display = displays_[job.display].settings();
        note(log::Level::trace,
             fmt::format("<- {}  ({}: {})",
                         ended.heard.empty() ? "nothing" : show_frame(ended.heard, *display.model),
                         display.key, describe_outcome(job, outcome, *display.model)));
    }
    ended.exchange.report_end(limiter_, outcome, now);
    busy_time_ += limiter_.last_end() - ended.exchange.started();
    if (port_.exchange_ended(outcome)) {
        port_recovered();
    }
    if (!port_is_open()) {
        actions_.close_port = true;
        actions_.send.clear();
    }
    diagnose(job, outcome, now);

    if (job.purpose != Purpose::question) {
        for (const Job& part : ended.shares.empty() ? std::span{&job, 1} : ended.shares) {
            displays_[part.display].finished(part, outcome, now);
        }
    } else {
        actions_.events.answered = {
            outcome.kind == Outcome::Kind::replied ? std::optional{std::move(outcome.reply)}
                                                   : std::nullopt,
            ended.heard, ended.exchange.request_end(), ended.exchange.last_heard()};
    }
}

/// Tells the link how a request has ended, and adds what the link makes of it to the outcome.
void Bus::diagnose(const Job& job, Outcome& outcome, TimePoint now) {
    const DisplaySettings& display = displays_[job.display].settings();
    if (outcome.kind == Outcome::Kind::replied) {
        link_.replied(adapter_for(*display.model), job.request, now);
        // Frames without an FF byte get through, so the display may well be online.
        if (link_.meets_unexpected_telnet() && !std::exchange(has_warned_of_telnet_, true)) {
            note(log::Level::warning, explain_closing({Symptom::Kind::telnet}, settings_));
        }
        return;
    }
    if (outcome.is_unanswered()) {
        link_.unanswered(adapter_for(*display.model), job.request, outcome.symptom);
    }
    outcome.symptom = link_.symptom_of(job.request.address);
    outcome.reason = outcome.reason.empty() ? explain_silence(display) : outcome.reason;
}

void Bus::wake_at(TimePoint time) {
    actions_.wake_at = std::min(actions_.wake_at, time);
}

void Bus::note(log::Level level, std::string_view text) {
    actions_.events.notices.push_back({level, fmt::format("{}: {}", settings_.port, text)});
}

}  // namespace d2m

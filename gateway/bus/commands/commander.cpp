#include "gateway/bus/commands/commander.hpp"

#include <algorithm>
#include <utility>

#include "adapters/protocol.hpp"
#include "gateway/bus/display/offline_reason.hpp"

namespace d2m {
namespace {

/// A write that has no acknowledgement is sent again if the display does not show it by then.
constexpr Duration wait_before_rewriting = 2s;

std::string reason_of_silence(const Outcome& outcome) {
    return outcome.reason.empty()
               ? "its reply could not be told from a late one to an earlier request"
               : outcome.reason;
}

/// For a change of power that has failed. It starts with a space.
std::string advice_on_power(const DisplaySettings& display, const Result& result) {
    if (is_on(result.value)) {
        // On a video cable, a display has no way to refuse, and just stays off.
        const bool may_be_deaf = result.status == Status::timeout || display.model->protocol->wire;
        return may_be_deaf ? advice_on_waking(display) : "";
    }
    const std::string& hint = display.model->power_off_hint;
    return hint.empty() ? "" : " " + hint;
}

}  // namespace

TimePoint Commander::advance(TimePoint last_write, TimePoint now) {
    prefer_power_on();
    queue_.expire(last_write, now);
    move_unreadable_values();
    reject_impossible_frame();
    save_if_due(now);
    allow_power_on(now);
    return std::min(queue_.next_expiry(last_write), save_at_ > now ? save_at_ : never);
}

/// Writes keep their order unless they cannot succeed before a power on that is behind them.
void Commander::prefer_power_on() {
    const auto power_on = queue_.find_power_on();
    if (power_on &&
        (!state_->power.is_running() || !state_->presence.is_surely_there() || is_retrying_)) {
        queue_.move_to_front(*power_on);
    }
}

/// UP and DOWN start from what was last written, so they wait for any write that is ahead of them.
void Commander::move_unreadable_values() {
    const auto is_due = [&](const QueuedWrite& write) {
        return write.moves && !state_->model().attributes[write.attribute].read &&
               &*std::ranges::find(queue_.writes(), write.attribute, &QueuedWrite::attribute) ==
                   &write;
    };
    while (std::ranges::any_of(queue_.writes(), is_due)) {
        const QueuedWrite& write = *std::ranges::find_if(queue_.writes(), is_due);
        queue_.move_from(write.ticket, state_->readings.value(write.attribute));
    }
}

/// That shows only once the frame's other fields have been read.
void Commander::reject_impossible_frame() {
    const Model& model = state_->model();
    const auto writes = queue_.writes();
    if (writes.empty() || writes.front().stage != QueuedWrite::Stage::waiting ||
        !model.attributes[writes.front().attribute].partial) {
        return;
    }
    const Job job = next_step(model, state_->settings.address, queue_, history_);
    const Write& write = model.write_of(writes.front().attribute);
    if (const auto objection = job.purpose == Purpose::write
                                   ? objection_to(model, write, job.request.data)
                                   : std::nullopt) {
        queue_.reject(job.tickets, *objection);
    }
}

bool Commander::is_about_to_switch_off() const {
    const auto writes = queue_.writes();
    return !writes.empty() && writes.front().stage == QueuedWrite::Stage::waiting &&
           queue_.order_of(writes.front()) == WriteOrder::power_off;
}

/// Some displays are deaf in standby unless they were told otherwise while they were on.
void Commander::allow_power_on(TimePoint now) {
    if (!is_about_to_switch_off() || queue_.writes().front().ticket == prepared_power_off_) {
        return;
    }
    prepared_power_off_ = queue_.writes().front().ticket;
    if (const auto action = state_->model().allow_power_on; action && !state_->power.is_off()) {
        queue_.add_own(*action, now);
    }
}

void Commander::save_if_due(TimePoint now) {
    if (save_at_ == never) {
        return;
    }
    const auto writes = queue_.writes();
    if (is_about_to_switch_off() || (writes.empty() && (now >= save_at_ || queue_.is_closed()))) {
        save_at_ = never;
        queue_.add_own(*state_->model().find(well_known::save_settings), now);
    }
}

Offer Commander::offer(Tier tier) const {
    const bool is_waiting = is_retrying_ && state_->power.is_in_warm_up();
    const bool applies = tier == (is_waiting ? Tier::warm_up_retry : Tier::command);
    return applies && !queue_.writes().empty()
               ? Offer{std::max(not_before_, state_->pacing.commands_from())}
               : Offer{};
}

/// The value that has to settle before a write can go: the switch that it needs, or its own if it
/// has to count steps from there.
std::optional<AttributeId> Commander::awaited_by(const QueuedWrite& write) const {
    const Attribute& attribute = state_->model().attributes[write.attribute];
    if (write.stage != QueuedWrite::Stage::waiting) {
        return std::nullopt;
    }
    if (attribute.only_while && !state_->readings.is_settled(attribute.only_while->attribute)) {
        return attribute.only_while->attribute;
    }
    return attribute.steps && !state_->readings.is_settled(write.attribute)
               ? std::optional{write.attribute}
               : std::nullopt;
}

Job Commander::plan() const {
    const Model& model = state_->model();
    const QueuedWrite& first = queue_.writes().front();
    if (const auto awaited = awaited_by(first)) {
        const Block block = Block::of(*model.attributes[*awaited].read);
        return {.purpose = Purpose::condition,
                .request = state_->read_request(block),
                .block = block,
                .tickets = {first.ticket}};
    }
    if (!model.attributes[first.attribute].is_action() || !state_->power.is_starting()) {
        Job job = next_step(model, state_->settings.address, queue_, history_);
        // Silence counts as agreement only from a display that is known to be there.
        const bool is_untried = !state_->presence.is_responding && !state_->presence.is_silent;
        if (!is_untried || !model.describes_frames() || job.request.answer != Answer::optional) {
            return job;
        }
    }
    // An action has one try only. Many displays report their power long before they can do
    // anything else, so it waits until they have answered another read as well.
    const ReadId other = model.lead_read == 0 && model.reads.size() > 1 ? 1 : 0;
    const Block block =
        Block::of(state_->power.state() == PowerState::State::booting ? other : model.lead_read);
    return {.purpose = Purpose::readiness, .request = state_->read_request(block), .block = block};
}

std::optional<Job> Commander::share_of(const Job& job, const Commander& leader) const {
    // One that is not answering has no order of commands to keep, and must not hold up the rest.
    const bool is_there = state_->presence.is_surely_there();
    if (state_->pacing.is_pausing(job.started) ||
        state_->model().name != leader.state_->model().name) {
        return std::nullopt;
    }
    Job share{.display = state_->id, .purpose = Purpose::write, .started = job.started};
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite& write = *leader.queue_.find(ticket);
        const auto own = write.broadcast != 0 ? queue_.counterpart(write, is_there) : std::nullopt;
        // While it catches up with an earlier write, a read could not confirm the broadcast.
        if (!own || (is_there && !state_->readings.is_settled(write.attribute))) {
            return std::nullopt;
        }
        share.tickets.push_back(*own);
    }
    // Each display may have given the same name to another input, or take another code for it.
    const QueuedWrite& own = *queue_.find(share.tickets.front());
    Bytes data = job.request.data;
    encode(history_.codes.encoding_for(own.attribute, own.value, own.refused_codes), own.value,
           data);
    if (!job.spans_locations && data != job.request.data) {
        return std::nullopt;
    }
    share.request = broadcast_request(state_->model(), job.request.location, job.request.data);
    return share;
}

void Commander::started(const Job& job) {
    if (job.purpose == Purpose::write) {
        queue_.put_on_wire(job.tickets);
    }
}

void Commander::finished(const Job& job, const Outcome& outcome, TimePoint now) {
    if (job.purpose == Purpose::write && !outcome.refusal()) {
        for (const Ticket ticket : job.tickets) {
            note_written(*queue_.find(ticket), outcome.acknowledges(job), now);
        }
    }
    is_retrying_ = false;
    if (reads_before_rewriting(job, outcome, now) || tries_next_code(job, outcome)) {
        return;
    }
    if (!outcome.succeeded()) {
        failed(job, outcome, now);
    } else if (job.purpose == Purpose::write) {
        accepted(job, outcome.acknowledges(job), now);
    } else if (job.purpose == Purpose::confirm) {
        confirm(job, now);
    } else if (job.purpose == Purpose::read_first) {
        queue_.take_report(job.block.seed,
                           state_->readings.with_acknowledged(job.block.seed, *outcome.reply));
    } else if (job.purpose == Purpose::condition) {
        if (state_->readings.next_deadline(job.block.seed) != never) {
            hold_until(now + read_back_delay);
        }
    } else {
        is_retrying_ = state_->power.state() < PowerState::State::booting;
    }
    if (is_retrying_ && state_->power.is_in_warm_up()) {
        hold_until(job.started + retry_interval);
    }
}

/// For a write that may have taken effect.
void Commander::note_written(const QueuedWrite& write, bool acknowledged, TimePoint now) {
    const Model& model = state_->model();
    const Attribute& attribute = model.attributes[write.attribute];
    if (attribute.name() == well_known::save_settings) {
        save_at_ = never;
    } else if (model.timing.save_after && write.attribute != model.power) {
        save_at_ = now + *model.timing.save_after;
    }
    if (acknowledged && !attribute.read && !attribute.is_action()) {
        history_.chosen[write.attribute] = write.value;
    }
    // During a warm-up, the other codes may have been refused only for coming too early.
    if (acknowledged && !state_->power.is_in_warm_up()) {
        history_.codes.remember(write.attribute, write.value, write.refused_codes);
    }
}

void Commander::accepted(const Job& job, bool acknowledged, TimePoint now) {
    const bool is_broadcast = job.request.address == state_->model().addresses.broadcast;
    if (job.is_step && queue_.count_step(job.tickets.front())) {
        return;
    }
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite& write = *queue_.find(ticket);
        if (acknowledged) {
            queue_.succeed(ticket);
        } else if (write.is_on_last_try() || job.is_step) {
            queue_.await_confirmation(ticket,
                                      now + state_->time_to_take(write.attribute, write.value));
        } else {
            queue_.await_confirmation(ticket, now + (is_broadcast ? state_->timing().settle_time
                                                                  : wait_before_rewriting));
        }
    }
}

void Commander::confirm(const Job& job, TimePoint now) {
    const Readings& readings = state_->readings;
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite* write = queue_.find(ticket);
        if (write == nullptr) {
            continue;
        }
        const auto& present = readings.value(write->attribute);
        const bool is_settled = readings.is_settled(write->attribute);
        if (is_settled && readings.proves(write->attribute, write->value)) {
            queue_.succeed(ticket);
        } else if (!is_settled && job.started < write->confirm_by) {
            hold_until(now + read_back_delay);
        } else {
            // Before its deadline, the display may yet act.
            const std::string value = present ? to_text(*present) : "another value";
            Failure failure{.reason = "it was sent, but the display still reports " + value,
                            .was_written = true};
            if (write->silence) {
                failure.reason =
                    "the display does not answer the write, and still reports " + value;
            } else if (is_settled) {
                failure = {Refusal::Kind::try_again, "it kept " + value, true};
            }
            queue_.fail(std::span{&ticket, 1}, failure, is_patient(job));
            is_retrying_ = queue_.find(ticket) != nullptr;
        }
    }
}

/// A write that fails while the display starts, or is about to, has not had a fair try.
bool Commander::is_patient(const Job& job) const {
    const auto power_on = queue_.find_power_on();
    return state_->power.is_in_warm_up() ||
           (power_on && std::ranges::find(job.tickets, *power_on) == job.tickets.end() &&
            queue_.find(*power_on)->stage == QueuedWrite::Stage::waiting);
}

/// A display may obey a write and answer it oddly, or not at all. True if a read is to settle that.
bool Commander::reads_before_rewriting(const Job& job, const Outcome& outcome, TimePoint now) {
    if (job.purpose != Purpose::write || job.is_step || outcome.succeeded() || outcome.refusal()) {
        return false;
    }
    const Presence& presence = state_->presence;
    const bool can_tell = std::ranges::all_of(job.tickets, [&](Ticket ticket) {
        const QueuedWrite& write = *queue_.find(ticket);
        return state_->model().attributes[write.attribute].read &&
               (!presence.is_silent || (presence.is_responding && !write.may_have_acted));
    });
    if (!can_tell) {
        return false;
    }
    for (const Ticket ticket : job.tickets) {
        queue_.await_confirmation(ticket, now + wait_before_rewriting, reason_of_silence(outcome));
    }
    return true;
}

/// A display that is starting refuses every code.
bool Commander::tries_next_code(const Job& job, const Outcome& outcome) {
    if (job.purpose != Purpose::write || job.tickets.size() != 1 || !outcome.refusal() ||
        state_->power.is_starting()) {
        return false;
    }
    const QueuedWrite& write = *queue_.find(job.tickets.front());
    if (!history_.codes.has_next(write.attribute, write.value, write.refused_codes,
                                 *outcome.refusal())) {
        return false;
    }
    queue_.try_next_code(write.ticket);
    return true;
}

/// A projector that is cooling or warming refuses to change its power, and so may a display that
/// needs Wake-on-LAN. True if that is why a write has been refused, which is then dealt with.
bool Commander::waits_for_power(const Job& job, const Outcome& outcome, TimePoint now) {
    const auto refusal = outcome.refusal();
    const QueuedWrite* write =
        job.purpose == Purpose::write ? queue_.find(job.tickets.front()) : nullptr;
    if (write == nullptr || write->attribute != state_->model().power || !refusal ||
        refusal == Refusal::Kind::lasting) {
        return false;
    }
    const bool can_be_woken = state_->settings.wake && is_on(write->value) &&
                              (write->was_refused || !state_->power.is_known_to_run());
    if (now >= write->arrived + std::max(state_->timing().cool_down,
                                         can_be_woken ? state_->timing().warm_up : 0s)) {
        return false;
    }
    const Readings& readings = state_->readings;
    // Only a report from after a refusal can show that it had the value already.
    const TimePoint last_refusal = power_refused_at_;
    power_refused_at_ = now;
    if (last_refusal > write->arrived && state_->power_read_at >= last_refusal &&
        readings.is_settled(write->attribute) && readings.value(write->attribute) == write->value) {
        queue_.succeed(write->ticket);
    } else {
        queue_.fail(job.tickets, {refusal, outcome.reply.error().reason, true}, true);
        hold_until(now + retry_interval);
    }
    return true;
}

void Commander::failed(const Job& job, const Outcome& outcome, TimePoint now) {
    if (waits_for_power(job, outcome, now)) {
        return;
    }
    const auto refusal = outcome.refusal();
    const bool is_lasting = refusal == Refusal::Kind::lasting;
    const QueuedWrite* unconfirmed =
        job.purpose == Purpose::confirm ? queue_.find(job.tickets.front()) : nullptr;
    if (unconfirmed != nullptr && unconfirmed->silence && refusal) {
        // That it refuses the read says nothing about the write.
        queue_.fail(job.tickets, {.reason = *unconfirmed->silence, .was_written = true},
                    is_patient(job));
    } else if (refusal && job.spans_locations && (!is_patient(job) || is_lasting)) {
        queue_.separate(job.tickets);
    } else {
        queue_.fail(job.tickets,
                    {refusal, refusal ? outcome.reply.error().reason : reason_of_silence(outcome),
                     job.purpose == Purpose::write || job.purpose == Purpose::confirm},
                    is_patient(job));
    }
    is_retrying_ = job.purpose == Purpose::readiness ||
                   std::ranges::any_of(
                       job.tickets, [&](Ticket ticket) { return queue_.find(ticket) != nullptr; });
}

void Commander::port_failed(const std::string& reason) {
    std::vector<Ticket> tickets;
    for (const QueuedWrite& write : queue_.writes()) {
        tickets.push_back(write.ticket);
    }
    queue_.fail(tickets, {.reason = reason}, state_->power.is_in_warm_up());
}

std::vector<Result> Commander::take_results() {
    std::vector<Result> results = queue_.take_results();
    for (Result& result : results) {
        if (result.attribute != state_->model().power ||
            (result.status != Status::timeout && result.status != Status::refused)) {
            continue;
        }
        const std::string advice = advice_on_power(state_->settings, result);
        if (!advice.empty()) {
            result.error += (result.error.ends_with('.') ? "" : ".") + advice;
        }
    }
    return results;
}

}  // namespace d2m

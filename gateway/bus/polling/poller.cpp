#include "gateway/bus/polling/poller.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace d2m {
namespace {

/// A display that seems to have dropped a write may only be slower than allowed for.
constexpr Duration second_look_after = 15s;
constexpr Duration longest_stale_notification = 30s;
constexpr Duration rest_in_warm_up = 3s;
constexpr Duration time_to_catch_up = 3s;
constexpr int refusals_until_unknown = 3;
constexpr Duration first_back_off = 2s;
constexpr Duration last_back_off = 30s;

/// Power, the source and modes decide which other values a display has, and what they are.
bool affects_others(const Attribute& attribute) {
    return attribute.meaning.order <= WriteOrder::mode;
}

}  // namespace

void Poller::request(const Refresh& refresh, TimePoint now) {
    plan_.request(
        refresh.attribute ? state_->model().attributes[*refresh.attribute].read : std::nullopt,
        refresh.is_background, now);
    has_request_ = true;
}

bool Poller::finish_request() {
    if (!has_request_ || plan_.open_requests() > 0) {
        return false;
    }
    has_request_ = false;
    return true;
}

void Poller::Check::put_off(TimePoint now) {
    back_off = std::clamp(2 * back_off, first_back_off, last_back_off);
    due = now + back_off;
}

void Poller::display_answered(bool has_returned) {
    was_tried_ = true;
    if (has_returned) {
        check_ = {};
        plan_.invalidate_all();  // It may not be the display that left.
    }
}

void Poller::display_missed(TimePoint now) {
    was_tried_ = true;
    if (state_->presence.is_responding) {
        check_.hasten(now);
    } else if (check_.due == never || check_.due <= now) {
        check_.put_off(now);
    }
    if (state_->presence.misses >= Presence::misses_until_offline) {
        plan_.drop_requests();
    }
}

Offer Poller::offer(Tier tier, TimePoint now) const {
    Offer offer;
    if (tier == Tier::read_back || (tier == Tier::background && has_request_)) {
        offer = plan_.offer(tier, now);
    }
    if (offer.ready == never && polls_) {
        offer = regular_offer(tier, now);
    }
    offer.ready = std::max({offer.ready, not_before_, state_->pacing.polls_from()});
    return offer;
}

Offer Poller::regular_offer(Tier tier, TimePoint now) const {
    if (!was_tried_) {
        return tier == Tier::first_contact
                   ? Offer{.ready = long_ago, .read = state_->model().lead_read}
                   : Offer{};
    }
    if (check_.due != never) {
        const Offer check{check_.due, std::numeric_limits<double>::max(), true,
                          state_->model().lead_read};
        return tier == (state_->presence.is_responding ? Tier::telemetry : Tier::background)
                   ? check
                   : Offer{};
    }
    // Until it reports that it is on, its power is being read back and nothing else is of use.
    const Model& model = state_->model();
    if (state_->power.state() == PowerState::State::switching_on &&
        model.attributes[*model.power].read) {
        return {};
    }
    const bool applies = tier == Tier::telemetry || tier == Tier::settings ||
                         (tier == Tier::first_telemetry && !state_->power.is_in_warm_up());
    return applies ? plan_.offer(tier, now) : Offer{};
}

Job Poller::plan(Tier tier, ReadId read, bool in_a_hurry, TimePoint now) const {
    const Model& model = state_->model();
    const Presence& presence = state_->presence;
    const bool is_asked_for =
        tier == Tier::read_back || (tier == Tier::background && presence.is_responding);
    const bool is_check = is_asked_for ? presence.misses > 0 : check_.due != never;
    Block block =
        is_check ? Block::of(model.lead_read) : plan_.block_for(read, tier, !in_a_hurry, now);
    if (const Location& location = model.reads[block.seed].location; !location.selector.empty()) {
        if (!selected_) {
            auto [parameter, value] = selection_for(location);
            return {.purpose = Purpose::select,
                    .request = adapter_for(model).write(state_->settings.address, parameter,
                                                        std::move(value)),
                    .block = block};
        }
        block = Block::of(*selected_);  // Even if another has become more pressing since.
    }
    return {.request = state_->read_request(block), .block = block};
}

std::optional<ReadId> Poller::finished(const Job& job, const Outcome& outcome, TimePoint now) {
    // A selection is good for one read, and not past a failure: the display may have restarted.
    if (outcome.succeeded() && job.purpose == Purpose::select) {
        selected_ = job.block.seed;
    } else if (!outcome.succeeded() || job.purpose == Purpose::write ||
               selected_ == job.block.seed) {
        selected_.reset();
    }

    // A display may refuse a change of power only because it has that power already.
    if (job.purpose == Purpose::write && outcome.refusal() &&
        (state_->timing().cool_down > 0s || state_->power.state() == PowerState::State::waking)) {
        plan_.read_back(state_->model().lead_read, now);
    }
    is_retrying_ = false;
    if (!job.is_poll() || outcome.succeeded()) {
        return std::nullopt;
    }
    const ReadRetry decision = decide(describe_failure(job, outcome), state_->power.phase());
    if (decision.when == ReadRetry::When::not_again) {
        return give_up(job, outcome, now);
    }
    retry(job, decision, now);
    return std::nullopt;
}

void Poller::follow(ReadId read, const Readings::News& news, TimePoint now) {
    for (const AttributeId id : news.changed) {
        changed(id, now);
    }
    if (news.broke_promise) {
        plan_.recheck(read, now + second_look_after);
    }
}

void Poller::doubt_notifications(ReadId read, bool has_changed, TimePoint now) {
    if (state_->model().protocol->notify == nullptr) {
        return;
    }
    TimePoint& until = doubts_notifications_until_.try_emplace(read, now).first->second;
    until = std::max(until, now + (has_changed ? longest_stale_notification : wait_for_late_copy));
}

bool Poller::admit_notification(ReadId read, const std::optional<Bytes>& data, TimePoint now) {
    if (!polls_) {
        return false;
    }
    if (!state_->presence.is_responding) {
        check_.hasten(now);
        return false;
    }
    // A late report can look just like a notification, and is out of date.
    const bool may_be_late = state_->pacing.owes_reply(state_->read_request(Block::of(read)), now);
    const auto doubt = doubts_notifications_until_.find(read);
    const bool may_be_stale = data && doubt != doubts_notifications_until_.end() &&
                              now < doubt->second && state_->readings.contradicts(read, *data);
    // One from before a write can happen to have the written value, so it proves nothing.
    const bool is_being_written =
        !std::ranges::all_of(state_->model().reads[read].attributes,
                             [&](AttributeId id) { return state_->readings.is_settled(id); });
    if (!data || may_be_late || may_be_stale || is_being_written ||
        state_->readings.is_implausible(read, *data)) {
        plan_.read_back(read, now);
        return false;
    }
    return admit_report(read, *data, now);
}

/// Some displays report faults when they are only in standby. So a new fault counts only if it is
/// reported both before and after the display has said that it is on.
bool Poller::admit_report(ReadId read, ByteView data, TimePoint now) {
    std::vector<AttributeId> faults = state_->readings.signs_of_standby(read, data);
    const auto last = suspects_.extract(read);
    const bool is_confirmed =
        last && last.mapped().has_power_check && last.mapped().faults == faults;
    if (!polls_ || faults.empty() || is_confirmed) {
        return true;
    }
    suspects_[read] = {std::move(faults)};
    plan_.read_back(state_->model().lead_read, now);
    plan_.read_back(read, now + read_back_delay);
    return false;
}

void Poller::look_twice(TimePoint now) {
    admit_notification(state_->model().lead_read, std::nullopt, now);
    if (polls_) {
        plan_.recheck(state_->model().lead_read, now + time_to_catch_up);
    }
}

void Poller::read_again(const Block& block, TimePoint now) {
    for (const ReadId read : block.reads()) {
        plan_.read_back(read, now);
    }
}

void Poller::answered(const Job& job, TimePoint now) {
    if (const ReadId lead = state_->model().lead_read; job.block.holds(lead)) {
        // A display that was too busy to report its power has refused the rest for the same reason.
        if (plan_.refusals(lead) > 0) {
            plan_.forget_passing_refusals();
        }
        for (auto& [read, suspect] : suspects_) {
            suspect.has_power_check = true;
        }
        check_ = {};
    }
    follow_power();
    plan_.answered(job.block, job.started);
    for (const ReadId read : job.block.reads()) {
        plan_read_back(read, now);
    }
}

/// The display reports a new value, whoever has caused that.
void Poller::changed(AttributeId attribute, TimePoint now) {
    const Attribute& definition = state_->model().attributes[attribute];
    const bool went_off =
        attribute == state_->model().power && state_->readings.value(attribute) == Value{value_off};
    if (went_off) {
        return;
    }
    if (!affects_others(definition)) {
        // A projector refuses much while it warms, has no signal or is blanked.
        if (definition.meaning.kind != Kind::number && !state_->power.is_off()) {
            plan_.forget_passing_refusals();
        }
        return;
    }
    plan_.forget_all_refusals(now + state_->timing().settle_time);
    for (const ReadId read : reads_affected_by(definition)) {
        plan_.invalidate(read, now);
    }
}

std::vector<ReadId> Poller::reads_affected_by(const Attribute& attribute) const {
    const Meaning& meaning = attribute.meaning;
    const Section section =
        meaning.order == WriteOrder::source ? Section::picture : meaning.section;
    std::vector<ReadId> reads;
    for (const Attribute& other : state_->model().attributes) {
        const bool is_affected = meaning.order == WriteOrder::power_on
                                     ? other.meaning.cadence == Cadence::telemetry
                                     : other.meaning.section == section || meaning.needs_enable;
        const bool is_its_signal =
            meaning.order == WriteOrder::source && other.name() == well_known::signal_present;
        if ((is_affected || is_its_signal) && other.read && other.read != attribute.read) {
            reads.push_back(*other.read);
        }
    }
    return reads;
}

/// A plain value is read once more at its deadline. What others depend on is watched until it
/// shows.
void Poller::plan_read_back(ReadId read, TimePoint now) {
    const Model& model = state_->model();
    const bool is_awaited =
        (read == model.lead_read && state_->power.state() == PowerState::State::switching_on) ||
        std::ranges::any_of(model.reads[read].attributes, [&](AttributeId id) {
            return affects_others(model.attributes[id]) && state_->readings.lags(id);
        });
    const TimePoint next =
        std::min(state_->readings.next_deadline(read), is_awaited ? now + retry_interval : never);
    if (polls_ && next != never) {
        plan_.read_back(read, next);
    }
}

void Poller::wrote(AttributeId attribute, TimePoint now) {
    const Attribute& definition = state_->model().attributes[attribute];
    if (!polls_ || definition.name() == well_known::save_settings ||
        attribute == state_->model().allow_power_on) {
        return;
    }
    if (definition.read) {
        doubt_notifications(*definition.read, true, now);
        plan_.read_back(*definition.read, now + read_back_delay);
    }
    if (!definition.is_action()) {
        return;
    }
    // Nothing shows when an action has taken effect, so its consequences are looked for twice.
    for (const ReadId read : reads_affected_by(definition)) {
        if (state_->model().reads[read].cadence == Cadence::telemetry) {
            plan_.read_back(read, now + read_back_delay);
        } else {
            plan_.invalidate(read, now + read_back_delay);
        }
        plan_.recheck(read, now + state_->timing().settle_time);
    }
}

void Poller::follow_power() {
    using enum PowerState::State;
    const PowerState& power = state_->power;
    const bool has_warmed_up = followed_power_ == warming && power.state() == on;
    const bool has_begun_to_run = !was_running_ && power.is_running();
    followed_power_ = power.state();
    was_running_ = power.is_running();
    plan_.set_off(power.is_off());
    if (has_warmed_up) {
        plan_.forget_passing_refusals();
    }
    // A display that is not running keeps the values that it refuses, so they are in doubt now.
    if (has_begun_to_run && polls_) {
        for (ReadId read = 0; read < state_->model().reads.size(); ++read) {
            if (plan_.refusals(read) > 0 && state_->readings.has_value_in(read)) {
                plan_.read_back(read, long_ago);
            }
        }
    }
}

FailedRead Poller::describe_failure(const Job& job, const Outcome& outcome) const {
    const ReadId read = job.block.seed;
    const bool is_single = job.block.is_single();
    const bool is_lead = is_single && read == state_->model().lead_read;
    const TimePoint deadline = state_->readings.next_deadline(read);
    return {.refusal = outcome.refusal(),
            .was_hang_up = outcome.kind == Outcome::Kind::hang_up,
            .is_lead = is_lead,
            .is_being_written = is_single && deadline != never && job.started < deadline,
            .would_lose_value = is_single && !is_lead && state_->readings.has_value_in(read),
            .is_last_try = plan_.is_on_last_try(job.block)};
}

void Poller::retry(const Job& job, const ReadRetry& decision, TimePoint now) {
    const ReadId read = job.block.seed;
    is_retrying_ = true;
    if (decision.when == ReadRetry::When::behind_others) {
        plan_.postponed(job.block, now);
    } else if (decision.when == ReadRetry::When::in_a_moment) {
        plan_.retry_at(read, now + retry_interval);
    } else if (decision.when == ReadRetry::When::after_write) {
        plan_.retry_at(read, state_->readings.next_deadline(read));
        plan_.read_back(read, state_->readings.next_deadline(read));
    }
    if (decision.uses_up_try) {
        plan_.count_failure(job.block);
    }
    if (decision.checks_power_first) {
        check_.hasten(now);
    }
    if (state_->power.is_in_warm_up()) {
        not_before_ = job.started + retry_interval;
    }
}

std::optional<ReadId> Poller::give_up(const Job& job, const Outcome& outcome, TimePoint now) {
    const ReadId read = job.block.seed;
    const bool is_lead = read == state_->model().lead_read;
    const bool is_lasting = outcome.refusal() == Refusal::Kind::lasting;
    const bool is_running = state_->power.is_running();
    plan_.refused(job.block, is_lasting, now);
    if (!job.block.is_single()) {
        return std::nullopt;
    }
    if (!is_lasting && !is_lead && state_->power.is_in_warm_up() && plan_.is_urgent(read)) {
        plan_.retry_at(read, now + rest_in_warm_up);
        plan_.invalidate(read, now + rest_in_warm_up);
    }
    if (is_running && plan_.first_complaint(read)) {
        const bool hung_up = outcome.kind == Outcome::Kind::hang_up;
        const char* const silence = hung_up ? "it closes the connection when it is asked for that"
                                            : "it does not answer that";
        state_->note(is_lasting || is_lead || hung_up ? log::Level::info : log::Level::debug,
                     fmt::format("cannot read {}: {}", describe_block(state_->model(), job.block),
                                 outcome.refusal() ? outcome.reply.error().reason : silence));
    }
    if (is_lead && is_lasting) {
        check_ = {};
    } else if (is_lead) {
        check_.put_off(now);  // It is there, but too busy even for a check.
    } else if (!is_lasting && is_running) {
        check_.hasten(now);
    }
    const bool is_lost = is_running && (!is_lead || plan_.refusals(read) >= refusals_until_unknown);
    return is_lost ? std::optional{read} : std::nullopt;
}

}  // namespace d2m

#include "gateway/bus/poller.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace d2m {
namespace {

/// A display that seems to have dropped a write may only be slower than allowed for.
constexpr Duration second_look_after = 15s;
constexpr int refusals_until_unknown = 3;

/// Power, the source and modes decide which other values a display has, and what they are.
bool affects_others(const Attribute& attribute) {
    return attribute.meaning.order <= WriteOrder::mode;
}

}  // namespace

void Poller::request(const Refresh& refresh, TimePoint now) {
    plan_.request(
        refresh.attribute ? state_->model().attributes[*refresh.attribute].read : std::nullopt,
        now);
    has_request_ = true;
}

bool Poller::finish_request() {
    return has_request_ && plan_.open_requests() == 0 && std::exchange(has_request_, false);
}

Offer Poller::offer(Tier tier, TimePoint now) const {
    Offer offer = tier == Tier::read_back ? plan_.offer(tier, now) : regular_offer(tier, now);
    offer.ready = std::max(offer.ready, state_->pacing.polls_from());
    return offer;
}

Offer Poller::regular_offer(Tier tier, TimePoint now) const {
    const Presence& presence = state_->presence;
    const ReadId lead = state_->model().lead_read;
    if (!polls_) {
        return {};
    }
    if (!presence.ever_tried()) {
        return tier == Tier::first_contact ? Offer{.ready = long_ago, .read = lead} : Offer{};
    }
    if (presence.check_at() != never) {
        const Offer check{presence.check_at(), std::numeric_limits<double>::max(), true, lead};
        return tier == (presence.responding() ? Tier::telemetry : Tier::probe) ? check : Offer{};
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
    const bool is_check =
        tier == Tier::read_back ? presence.misses() > 0 : presence.check_at() != never;
    Block block =
        is_check ? Block::of(model.lead_read) : plan_.block_for(read, tier, !in_a_hurry, now);
    if (const Location& location = model.reads[block.seed].location; !location.selector.empty()) {
        if (!selected_) {
            auto [parameter, value] = selection_for(location);
            return {.purpose = Purpose::select,
                    .request = adapter_for(model).write(state_->settings->address, parameter,
                                                        std::move(value)),
                    .block = block};
        }
        block = Block::of(*selected_);  // Even if another has become more pressing since.
    }
    return {.request = state_->read_request(block), .block = block};
}

void Poller::finished(const Job& job, const Outcome& outcome, TimePoint now) {
    // A selection is good for one read, and not past a failure: the display may have restarted.
    if (outcome.succeeded() && job.purpose == Purpose::select) {
        selected_ = job.block.seed;
    } else if (!outcome.succeeded() || job.purpose == Purpose::write ||
               selected_ == job.block.seed) {
        selected_.reset();
    }
    if (outcome.succeeded() && job.request.is_read) {
        take_report(job, *outcome.reply, now);
    }
    // A display may refuse a change of power only because it has that power already.
    if (job.purpose == Purpose::write && outcome.refusal() && state_->timing().cool_down > 0s) {
        plan_.read_back(state_->model().lead_read, now);
    }
    is_retrying_ = job.is_poll() && !outcome.succeeded() && gets_another_try(job, outcome, now);
    if (is_retrying_ && state_->power.is_in_warm_up()) {
        state_->pacing.hold_polls_until(job.started + retry_interval);
    } else if (job.is_poll() && !outcome.succeeded() && !is_retrying_) {
        give_up(job, outcome, now);
    }
}

void Poller::take_values(ReadId read, ByteView data, TimePoint started, TimePoint now) {
    const auto news = state_->readings.take_report(read, data, started);
    for (const AttributeId id : news.changed) {
        changed(id, now);
    }
    if (news.broke_promise) {
        plan_.recheck(read, now + second_look_after);
    }
}

void Poller::notified(ReadId read, const std::optional<Bytes>& data, TimePoint now) {
    if (!polls_) {
        return;
    }
    // A late report can look just like a notification, and is out of date.
    const bool may_be_late = state_->pacing.owes_reply(state_->read_request(Block::of(read)), now);
    if (!state_->presence.responding()) {
        state_->presence.check_now(now);
    } else if (!data || may_be_late || state_->readings.is_implausible(read, *data)) {
        plan_.read_back(read, now);
    } else if (!must_read_again(read, *data, now)) {
        take_values(read, *data, now, now);
        state_->observe_power(now);
        follow_power();
    }
}

/// Some displays report faults when they are only in standby. So a new fault counts only if it is
/// reported both before and after the display has said that it is on.
bool Poller::must_read_again(ReadId read, ByteView data, TimePoint now) {
    if (!polls_ || !state_->readings.may_come_from_standby(read, data) || suspects_[read]) {
        suspects_.erase(read);
        return false;
    }
    plan_.read_back(state_->model().lead_read, now);
    plan_.read_back(read, now + read_back_delay);
    return true;
}

void Poller::take_report(const Job& job, ByteView data, TimePoint now) {
    const Model& model = state_->model();
    const bool has_lead = job.block.holds(model.lead_read);
    for (const ReadId read : job.block.reads()) {
        const ByteView own_data = data_of(model, job.block, read, data);
        if (!must_read_again(read, own_data, now)) {
            take_values(read, own_data, job.started, now);
        }
    }
    // A display that was too busy to report its power has refused the rest for the same reason.
    if (has_lead && plan_.refusals(model.lead_read) > 0) {
        plan_.forget_passing_refusals();
    }
    if (has_lead) {
        for (auto& [read, has_power_check] : suspects_) {
            has_power_check = true;
        }
        state_->power_read_at = job.started;
        state_->presence.check_passed();
        state_->observe_power(now);
    }
    if (!has_lead || !job.block.is_single() || model.reads.size() == 1) {
        state_->power.take(PowerState::Event::served, now);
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
    if (!affects_others(definition) || went_off) {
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
        if (is_affected && other.read && other.read != attribute.read) {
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
    if (!polls_ || definition.name() == well_known::save_settings) {
        return;
    }
    if (definition.read) {
        plan_.read_back(*definition.read, now + read_back_delay);
    }
    // Nothing shows when an action has taken effect, so its consequences are looked for twice.
    for (const ReadId read :
         definition.is_action() ? reads_affected_by(definition) : std::vector<ReadId>{}) {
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
    const auto before = std::exchange(followed_power_, power.state());
    plan_.set_off(power.is_off());
    if (before == warming && power.state() == on) {
        plan_.forget_passing_refusals();
    }
    // A display that is not running keeps the values that it refuses, so they are in doubt now.
    if (!std::exchange(was_running_, power.is_running()) && power.is_running() && polls_) {
        for (ReadId read = 0; read < state_->model().reads.size(); ++read) {
            if (plan_.refusals(read) > 0 && state_->readings.has_value_in(read)) {
                plan_.read_back(read, long_ago);
            }
        }
    }
}

bool Poller::gets_another_try(const Job& job, const Outcome& outcome, TimePoint now) {
    using enum Refusal::Kind;
    const PowerState& power = state_->power;
    const auto refusal = outcome.refusal();
    const ReadId read = job.block.seed;
    const bool is_lead = job.block.is_single() && read == state_->model().lead_read;
    if (refusal ? power.is_starting() && refusal != lasting : power.is_in_warm_up() || is_lead) {
        plan_.postponed(job.block, now);
        return true;
    }
    // A display may refuse a value while it is changing it.
    if (const TimePoint deadline = state_->readings.next_deadline(read);
        refusal && job.block.is_single() && deadline != never && job.started < deadline) {
        plan_.retry_at(read, deadline);
        plan_.read_back(read, deadline);
        return true;
    }
    const bool would_lose_value =
        job.block.is_single() && !is_lead && state_->readings.has_value_in(read);
    if (refusal.value_or(try_again) != try_again && !would_lose_value) {
        return false;
    }
    // A value that is still published keeps its turn, since it may be wrong by now.
    if (!would_lose_value) {
        plan_.postponed(job.block, now);
    }
    if (plan_.failed(job.block)) {
        return false;
    }
    // The usual reason is that somebody has switched the display off.
    if (would_lose_value || outcome.kind == Outcome::Kind::hang_up) {
        state_->presence.check_now(now);
    }
    if (refusal && would_lose_value) {
        plan_.retry_at(read, now + retry_interval);
    }
    return true;
}

void Poller::give_up(const Job& job, const Outcome& outcome, TimePoint now) {
    const ReadId read = job.block.seed;
    const bool is_lead = read == state_->model().lead_read;
    const bool is_lasting = outcome.refusal() == Refusal::Kind::lasting;
    const bool is_running = state_->power.is_running();
    plan_.refused(job.block, is_lasting, now);
    if (!job.block.is_single()) {
        return;
    }
    if (is_running && (!is_lead || plan_.refusals(read) >= refusals_until_unknown)) {
        state_->readings.forget(read);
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
        state_->presence.check_passed();
    } else if (is_lead) {
        state_->presence.check_refused(now);
    } else if (!is_lasting && is_running) {
        state_->presence.check_now(now);
    }
}

}  // namespace d2m

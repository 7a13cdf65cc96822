#include "gateway/bus/polling/poll_plan.hpp"

#include <algorithm>
#include <ranges>

#include "gateway/settings/screen_attributes.hpp"

namespace d2m {
namespace {

constexpr int failures_as_refusal = 3;
constexpr Duration longest_rest = 30min;
/// When a chain is too long for its intervals, power is read twice as often as the rest.
constexpr double lead_weight = 2;
/// A watched read goes ahead of the other settings, until one of those is a whole interval late.
constexpr double watched_urgency = 2;

bool is_asked_for(Tier tier) {
    return tier == Tier::read_back || tier == Tier::background;
}

/// Four intervals after the first refusal, and four times longer after each further one.
Duration rest_after(unsigned refusals, Duration interval) {
    Duration rest = std::min<Duration>(interval, 1min);
    while (refusals-- > 0 && rest < longest_rest) {
        rest *= 4;
    }
    return std::min(rest, longest_rest);
}

}  // namespace

PollPlan::PollPlan(const DisplaySettings& settings)
    : settings_(&settings), model_(settings.model.get()), slots_(model_->reads.size()) {
    follow_settings(long_ago);
}

std::vector<ReadId> PollPlan::follow_settings(TimePoint now) {
    std::vector<ReadId> unwanted;
    const ScreenAttributes screen{*settings_};
    screen_reads_.clear();
    for (ReadId read = 0; read < slots_.size(); ++read) {
        Slot& slot = slots_[read];
        slot.is_telemetry =
            read == model_->lead_read || model_->reads[read].cadence == Cadence::telemetry;
        const bool is_wanted =
            read == model_->lead_read ||
            std::ranges::any_of(model_->reads[read].attributes,
                                [&](AttributeId id) { return settings_->offered[id]; });
        if (slot.wanted && !is_wanted) {
            unwanted.push_back(read);
            slot.invalid = true;
        }
        slot.wanted = is_wanted;
        const bool is_for_screen = std::ranges::any_of(
            model_->reads[read].attributes, [&](AttributeId id) { return screen.has(id); });
        slot.is_watched = is_for_screen && !slot.is_telemetry && settings_->is_scheduled;
        if (is_wanted && is_for_screen && (slot.is_telemetry || slot.is_watched)) {
            screen_reads_.push_back(static_cast<std::uint16_t>(read));
        }
        if (slot.due != never) {
            slot.due = std::min(slot.due, now + interval(read));
        }
    }
    return unwanted;
}

Duration PollPlan::interval(ReadId read) const {
    const Timing& timing = settings_->timing;
    if (slots_[read].is_watched) {
        return std::min(timing.poll_interval, timing.settings_interval);
    }
    return is_telemetry(read) ? timing.poll_interval : timing.settings_interval;
}

inline TimePoint PollPlan::ready_in(Tier tier, ReadId read) const {
    const Slot& slot = slots_[read];
    if (is_asked_for(tier)) {
        return slot.is_background == (tier == Tier::background) ? slot.asked_from : never;
    }
    const bool in_tier = tier == Tier::settings
                             ? !is_telemetry(read) && !off_
                             : is_telemetry(read) && (tier == Tier::telemetry || !slot.settled);
    if (!slot.wanted || !in_tier ||
        (off_ && settings_->timing.polls_only_power_in_standby && read != model_->lead_read)) {
        return never;
    }
    return std::max(slot.invalid ? long_ago : std::min(slot.due, slot.recheck_at), slot.rest_until);
}

double PollPlan::urgency(Tier tier, ReadId read, TimePoint now) const {
    const double weight = read == model_->lead_read ? lead_weight : 1;
    if (is_asked_for(tier)) {
        return slots_[read].for_user ? 0 : 1;
    }
    if (tier == Tier::first_telemetry) {
        return weight;
    }
    const Slot& slot = slots_[read];
    if (!slot.is_watched) {
        return weight * ratio(now - slot.last_tried, interval(read));
    }
    if (!slot.settled || (slot.invalid && slot.failures == 0)) {
        return 2 * ratio(now - long_ago, interval(read));
    }
    // One that has missed a whole turn shows that the line has no room.
    const double as_setting = ratio(now - slot.last_tried, settings_->timing.settings_interval);
    return now - slot.due < interval(read) ? std::max(watched_urgency, as_setting) : as_setting;
}

bool PollPlan::is_overdue(ReadId read, TimePoint ready, TimePoint now) const {
    const Slot& slot = slots_[read];
    const Timing& timing = settings_->timing;
    if (slot.is_watched && !slot.invalid && now - slot.last_tried < timing.settings_interval) {
        return false;
    }
    return now - ready >= std::min(timing.poll_interval, interval(read));
}

Offer PollPlan::offer(Tier tier, TimePoint now) const {
    Offer best;
    for (ReadId read = 0; read < slots_.size(); ++read) {
        const TimePoint ready = ready_in(tier, read);
        if (ready > now) {
            best.ready = std::min(best.ready, ready);
        } else if (const double score = urgency(tier, read, now);
                   best.ready > now || score > best.urgency) {
            best = {ready, score, is_overdue(read, ready, now), read};
        }
    }
    return best;
}

bool PollPlan::joins_previous(ReadId read) const {
    const Slot& previous = slots_[read - 1];
    const Slot& slot = slots_[read];
    const bool cut = slot.cut_before == Cut::firm ||
                     (slot.cut_before == Cut::trial && !(previous.proven && slot.proven));
    return !cut && previous.refusals == 0 && slot.refusals == 0 &&
           adjoins(model_->reads[read - 1].location, model_->reads[read].location);
}

Block PollPlan::block_for(ReadId seed, Tier tier, bool with_settings, TimePoint now) const {
    const auto is_worth_reading = [&](ReadId read) {
        if (is_asked_for(tier)) {
            return slots_[read].asked_from <= now;
        }
        if (tier != Tier::settings && is_telemetry(read)) {
            return slots_[read].wanted;
        }
        return (tier == Tier::settings || with_settings) && ready_in(Tier::settings, read) <= now;
    };
    Block block = Block::of(seed);
    const auto fits = [&](ReadId first, ReadId last) {
        return location_of(*model_, {seed, first, last}).size <= most_block_bytes;
    };
    for (ReadId read = seed + 1; read < slots_.size() && joins_previous(read) && fits(seed, read);
         ++read) {
        if (is_worth_reading(read)) {
            block.last = read;
        }
    }
    for (ReadId read = seed; read > 0 && joins_previous(read) && fits(read - 1, block.last);
         --read) {
        if (is_worth_reading(read - 1)) {
            block.first = read - 1;
        }
    }
    return block;
}

/// A cycle keeps a fixed rate, so it never drifts. After a long delay it starts afresh, so cycles
/// never stack. A read ahead of its time leaves the cycle alone.
void PollPlan::complete(ReadId read, TimePoint started) {
    Slot& slot = slots_[read];
    if (slot.due <= started) {
        slot.due = (started - slot.due < interval(read) / 2 ? slot.due : started) + interval(read);
    }
    if (!slot.settled) {
        slot.due -= std::chrono::duration_cast<Duration>(interval(read) * settings_->phase);
    }
    if (slot.asked_from <= started) {
        slot.asked_from = never;
        slot.for_user = false;
    }
    if (slot.recheck_at <= started) {
        slot.recheck_at = never;
    }
    slot.last_tried = started;
    slot.failures = 0;
    slot.invalid = false;
    slot.settled = true;
}

void PollPlan::answered(const Block& block, TimePoint started) {
    const bool telemetry_cycle = is_telemetry(block.seed) && slots_[block.seed].due <= started;
    for (const ReadId read : block.reads()) {
        complete(read, started);
        Slot& slot = slots_[read];
        slot.proven = true;
        slot.refusals = 0;
        slot.rest_until = long_ago;
        if (!is_telemetry(read) && model_->reads[read].cadence == Cadence::identity) {
            slot.due = never;
        }
    }
    // What shares a request shares a cycle, or each part would cost a request of its own.
    for (const ReadId read : block.reads()) {
        if (telemetry_cycle && is_telemetry(read)) {
            slots_[read].due = slots_[block.seed].due;
        }
    }
}

void PollPlan::refused(const Block& block, bool lasting, TimePoint now) {
    // What a display says in standby tells nothing about what it has.
    lasting = lasting && !off_;
    if (!block.is_single()) {
        split(block, lasting);
        return;
    }
    complete(block.seed, now);
    Slot& slot = slots_[block.seed];
    if (slot.due == never) {
        slot.due = now;  // Identity is due again until it has been read.
    }
    slot.proven = false;
    slot.refusal_lasts = lasting;
    slot.refusals = static_cast<std::uint8_t>(std::min(slot.refusals + 1, 100));
    if (block.seed == model_->lead_read) {
        return;
    }
    slot.invalid = now < changing_until_ && !lasting && !off_;
    slot.rest_until = slot.invalid ? changing_until_
                                   : now + (off_ ? longest_rest
                                                 : rest_after(slot.refusals, interval(block.seed)));
}

/// Cuts the suspects in half. If every part is known to answer, the block itself was too much.
void PollPlan::split(const Block& block, bool lasting) {
    slots_[block.seed].failures = 0;
    std::vector<ReadId> suspects;
    std::ranges::copy_if(block.reads(), std::back_inserter(suspects),
                         [&](ReadId read) { return !slots_[read].proven; });
    if (!suspects.empty()) {
        slots_[std::max(suspects[suspects.size() / 2], block.first + 1)].cut_before = Cut::trial;
        return;
    }
    slots_[(block.first + block.last + 1) / 2].cut_before = lasting ? Cut::firm : Cut::trial;
    for (const ReadId read : block.reads()) {
        slots_[read].proven = lasting;
    }
}

bool PollPlan::is_on_last_try(const Block& block) const {
    const Slot& slot = slots_[block.seed];
    return off_ || slot.refusals > 0 || slot.failures + 1 >= failures_as_refusal;
}

void PollPlan::retry_at(ReadId read, TimePoint time) {
    Slot& slot = slots_[read];
    slot.rest_until = time;
    slot.asked_from = std::max(slot.asked_from, time);
}

void PollPlan::postponed(const Block& block, TimePoint now) {
    slots_[block.seed].last_tried = now;
}

void PollPlan::read_back(ReadId read, TimePoint from) {
    if (!slots_[read].for_user || slots_[read].is_background) {
        slots_[read].asked_from = from;
        slots_[read].is_background = false;
    }
}

void PollPlan::request(std::optional<ReadId> read, bool is_background, TimePoint now) {
    for (ReadId each = 0; each < slots_.size(); ++each) {
        if (slots_[each].wanted && each == read.value_or(each)) {
            slots_[each].is_background = is_background && slots_[each].asked_from == never;
            slots_[each].asked_from = now;
            slots_[each].for_user = true;
        }
    }
}

void PollPlan::drop_requests() {
    for (Slot& slot : slots_) {
        slot.asked_from = never;
        slot.for_user = false;
    }
}

void PollPlan::invalidate(ReadId read, TimePoint from) {
    slots_[read].invalid = true;
    slots_[read].rest_until = std::max(slots_[read].rest_until, from);
}

void PollPlan::invalidate_all() {
    forget_passing_refusals();
    for (Slot& slot : slots_) {
        slot.invalid = true;
    }
}

void PollPlan::set_off(bool off) {
    if (off == off_) {
        return;
    }
    off_ = off;
    if (off) {
        return;
    }
    forget_passing_refusals();
    for (ReadId read = 0; read < slots_.size(); ++read) {
        if (slots_[read].is_watched || (is_telemetry(read) && read != model_->lead_read)) {
            slots_[read].invalid = true;
        }
    }
}

void PollPlan::forget_all_refusals(TimePoint settled) {
    changing_until_ = settled;
    forget_refusals(true);
}

void PollPlan::forget_refusals(bool even_lasting) {
    for (Slot& slot : slots_) {
        slot.failures = 0;
        if (slot.refusals == 0 || (slot.refusal_lasts && !even_lasting)) {
            continue;
        }
        slot.rest_until = long_ago;
        slot.invalid = true;
        // A register that the display lacks stays out of blocks until it has answered alone.
        slot.refusals = slot.refusal_lasts ? 1 : 0;
        if (!slot.refusal_lasts && slot.cut_before == Cut::trial) {
            slot.cut_before = Cut::none;
        }
    }
}

bool PollPlan::telemetry_is_settled() const {
    return std::ranges::all_of(std::views::iota(ReadId{0}, slots_.size()), [&](ReadId read) {
        return ready_in(Tier::first_telemetry, read) == never;
    });
}

bool PollPlan::has_read_screen() const {
    return std::ranges::all_of(screen_reads_, [&](ReadId read) {
        const Slot& slot = slots_[read];
        return (slot.settled && !slot.invalid) || slot.refusals > 0 ||
               (off_ && read != model_->lead_read);
    });
}

std::size_t PollPlan::open_requests() const {
    return static_cast<std::size_t>(std::ranges::count_if(slots_, &Slot::for_user));
}

}  // namespace d2m

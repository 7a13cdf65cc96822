// What a display offers and plans. What follows from an outcome is in display_outcomes.cpp.

#include "gateway/bus/display.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "support/text.hpp"

namespace d2m {

Display::Display(DisplayId id, const DisplaySettings& settings, bool polls, Events& events)
    : id_(id),
      settings_(&settings),
      model_(settings.model.get()),
      events_(&events),
      polls_(polls),
      readings_(id, settings),
      plan_(settings),
      queue_(*model_) {}

void Display::submit(const Order& order, TimePoint now) {
    if (const auto* command = std::get_if<Command>(&order)) {
        queue_.add(*command, now);
    } else {
        const auto& attribute = std::get<Refresh>(order).attribute;
        plan_.request(attribute ? model_->attributes[*attribute].read : std::nullopt, now);
        refreshing_ = true;
    }
    flush();
}

void Display::stop() {
    stopping_ = true;
    queue_.close();
    flush();
}

TimePoint Display::advance(TimePoint last_write, TimePoint now) {
    wake_if_asleep(now);
    last_write = std::max(last_write, last_woken_);
    queue_.expire(last_write, now);
    save_if_due(now);
    // A display's first telemetry goes out ahead of `online`, unless a long chain holds it up.
    const bool can_announce = announce_by_ != never && plan_.is_settled(model_->lead_read);
    if (can_announce && (now >= announce_by_ || plan_.telemetry_is_settled())) {
        announce(true);
    }
    flush();
    const auto upcoming = [&](TimePoint time) { return time > now ? time : never; };
    const TimePoint warm_up_end = queue_.writes().empty() ? never : presence_.warm_until();
    return std::min({queue_.next_expiry(last_write), upcoming(save_at_), upcoming(announce_by_),
                     upcoming(warm_up_end)});
}

/// Power on for a display that does not answer starts a warm-up, once, with a magic packet for
/// about each try within it.
void Display::wake_if_asleep(TimePoint now) {
    if (!settings_->wake) {
        return;
    }
    const auto writes = queue_.writes();
    const auto power_on = std::ranges::find_if(writes, [&](const QueuedWrite& write) {
        return write.attribute == model_->power && is_on(write.value);
    });
    if (power_on == writes.end()) {
        return;
    }
    const bool is_new = power_on->ticket != woken_for_;
    if (is_new && (!presence_.responding() || presence_.misses() > 0)) {
        woken_for_ = power_on->ticket;
        answers_normally_ = false;
        presence_.start_warm_up(now + settings_->timing.warm_up);
        note(log::Level::info, "it does not answer, so it gets Wake-on-LAN");
    } else if (is_new || !presence_.warming_up(now) || now - last_woken_ < 1s) {
        return;
    }
    last_woken_ = now;
    events_->to_wake.push_back(id_);
}

std::string Display::advice_on_waking() const {
    const std::string menu =
        model_->power_saving_menu.empty() ? "power-saving" : quote(model_->power_saving_menu);
    if (settings_->wake) {
        return fmt::format(
            "; Wake-on-LAN did not wake it, so check mac, and that its {} menu allows that", menu);
    }
    return fmt::format("; if it stops listening in standby, {}change its {} menu",
                       model_->tcp_port ? "set mac for Wake-on-LAN, or " : "", menu);
}

void Display::save_if_due(TimePoint now) {
    if (save_at_ == never) {
        return;
    }
    const auto writes = queue_.writes();
    const bool before_power_off = !writes.empty() &&
                                  writes.front().stage == QueuedWrite::Stage::waiting &&
                                  queue_.order_of(writes.front()) == WriteOrder::power_off;
    if (before_power_off || (writes.empty() && (now >= save_at_ || stopping_))) {
        save_at_ = never;
        queue_.add_own(*model_->find(well_known::save_settings), now);
    }
}

Offer Display::offer(Tier tier, TimePoint now) const {
    if (tier == Tier::command || tier == Tier::warm_up_retry) {
        const Tier own_tier =
            retrying_ && presence_.warming_up(now) ? Tier::warm_up_retry : Tier::command;
        return tier == own_tier && !queue_.writes().empty() ? Offer{commands_held_until_} : Offer{};
    }
    // During a warm-up the retries of a command are all the traffic that is of any use.
    if (stopping_ || (presence_.warming_up(now) && !queue_.writes().empty())) {
        return {};
    }
    Offer offer = poll_offer(tier, now);
    offer.ready = std::max(offer.ready, polls_held_until_);
    return offer;
}

Offer Display::poll_offer(Tier tier, TimePoint now) const {
    const ReadId lead = model_->lead_read;
    if (tier == Tier::read_back) {
        return plan_.offer(tier, now);
    }
    if (!polls_) {
        return {};
    }
    if (!presence_.ever_tried()) {
        return tier == Tier::first_contact ? Offer{.ready = long_ago, .read = lead} : Offer{};
    }
    if (presence_.check_at() != never) {
        const Offer check{presence_.check_at(), std::numeric_limits<double>::max(), true, lead};
        return tier == (presence_.responding() ? Tier::telemetry : Tier::probe) ? check : Offer{};
    }
    const bool applies = tier == Tier::telemetry || tier == Tier::settings ||
                         (tier == Tier::first_telemetry && !presence_.warming_up(now));
    return applies ? plan_.offer(tier, now) : Offer{};
}

std::optional<Job> Display::plan(Tier tier, const Offer& offer, bool in_a_hurry, TimePoint now) {
    const bool for_command = tier == Tier::command || tier == Tier::warm_up_retry;
    Job job = for_command ? command_job(now) : poll_job(tier, offer.read, in_a_hurry, now);
    job.display = id_;
    job.tier = tier;
    job.started = now;
    if (const TimePoint safe = late_replies_.safe_from(job.request); safe > now) {
        (for_command ? commands_held_until_ : polls_held_until_) = safe;
        return std::nullopt;
    }
    return job;
}

Job Display::command_job(TimePoint now) const {
    const Adapter& adapter = adapter_for(*model_);
    const bool is_action = model_->attributes[queue_.writes().front().attribute].is_action();
    if (is_action && !answers_normally_ && presence_.warming_up(now)) {
        // Many displays report their power long before they can do anything else.
        const ReadId read = model_->lead_read == 0 && model_->reads.size() > 1 ? 1 : 0;
        return {.purpose = Purpose::readiness,
                .request = adapter.read(settings_->address, model_->reads[read].location),
                .block = Block::of(read)};
    }
    CommandStep step = next_step(*model_, queue_, readings_);
    return {.purpose = step.purpose,
            .request = step.purpose == Purpose::write
                           ? adapter.write(settings_->address, step.location, std::move(step.data))
                           : adapter.read(settings_->address, step.location),
            .block = Block::of(step.read),
            .tickets = std::move(step.tickets),
            .spans_locations = step.spans_locations};
}

Job Display::poll_job(Tier tier, ReadId read, bool in_a_hurry, TimePoint now) const {
    const bool is_check =
        tier == Tier::read_back ? presence_.misses() > 0 : presence_.check_at() != never;
    Block block =
        is_check ? Block::of(model_->lead_read) : plan_.block_for(read, tier, !in_a_hurry, now);
    if (const Location& location = model_->reads[block.seed].location; !location.selector.empty()) {
        if (!selected_) {
            auto [parameter, value] = selection_for(location);
            return {.purpose = Purpose::select,
                    .request =
                        adapter_for(*model_).write(settings_->address, parameter, std::move(value)),
                    .block = block};
        }
        block = Block::of(*selected_);  // Even if another has become more pressing since.
    }
    return {.request = adapter_for(*model_).read(settings_->address, location_of(*model_, block)),
            .block = block};
}

std::optional<Job> Display::share_of(const Job& job, const Display& leader) const {
    // One that is not answering has no order of commands to keep, and must not hold up the rest.
    const bool must_be_next = presence_.responding() && presence_.misses() == 0;
    if (job.started < pause_until_) {
        return std::nullopt;
    }
    Job share{.display = id_, .purpose = Purpose::write, .started = job.started};
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite& write = *leader.queue_.find(ticket);
        const auto own =
            write.broadcast != 0 ? queue_.counterpart(write, must_be_next) : std::nullopt;
        if (!own) {
            return std::nullopt;
        }
        share.tickets.push_back(*own);
    }
    share.request =
        adapter_for(*model_).write(broadcast_address, job.request.location, job.request.data);
    return share;
}

void Display::started(const Job& job) {
    ++counters_.requests;
    if (retrying_) {
        ++counters_.retries;
    }
    if (job.purpose == Purpose::write) {
        queue_.set_stage(job.tickets, QueuedWrite::Stage::on_wire);
    }
}

void Display::announce(bool online) {
    announce_by_ = never;
    if (online == online_) {
        return;
    }
    online_ = online;
    ever_online_ = true;
    events_->displays.push_back({id_, AvailabilityChanged{online}});
    if (online && polls_) {
        note(log::Level::info, "online");
    }
}

/// Passes on the results, after the values that they concern.
void Display::flush() {
    for (Result& result : queue_.take_results()) {
        if (result.status == Status::timeout && result.attribute == model_->power &&
            is_on(result.value)) {
            result.error += advice_on_waking();
        }
        events_->displays.push_back({id_, std::move(result)});
    }
    if (refreshing_ && plan_.open_requests() == 0) {
        refreshing_ = false;
        events_->displays.push_back({id_, Refreshed{}});
    }
}

void Display::note(log::Level level, std::string_view text) {
    events_->notices.push_back({level, fmt::format("{}: {}", settings_->key, text)});
}

std::string Display::describe(const Job& job) const {
    if (job.purpose == Purpose::question) {
        return fmt::format("ask monitor ID {}", job.request.address);
    }
    if (job.purpose == Purpose::select) {
        return "select " + describe_block(*model_, job.block);
    }
    if (job.request.is_read) {
        return "read " + describe_block(*model_, job.block);
    }
    std::vector<std::string> parts;
    for (const Ticket ticket : job.tickets) {
        const QueuedWrite& write = *queue_.find(ticket);
        parts.push_back(
            fmt::format("{}={}", model_->attributes[write.attribute].name(), to_text(write.value)));
    }
    return "write " + join(parts);
}

}  // namespace d2m

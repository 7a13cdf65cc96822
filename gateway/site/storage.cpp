#include "gateway/site/storage.hpp"

#include <utility>

namespace d2m {
namespace {

/// With the time that the write takes, that is within five minutes.
constexpr Duration batch_interval = 290s;
/// For a batch that says only that the gateway still runs. The file system spends 20 kB on each.
constexpr Duration quiet_batch_interval = 2 * batch_interval;
constexpr Duration retry_interval_for_disk = 30s;
constexpr Duration shortest_interval = 50ms;
constexpr Duration longest_wait_for_disk = 10s;
constexpr std::size_t most_waiting_results = 1000;
constexpr std::size_t most_waiting_replays = 32;

}  // namespace

void Storage::publish_when_saved(std::string schedule, Verdict verdict) {
    Results& results = is_urgent_ ? for_next_batch_ : for_this_batch_;
    results.emplace_back(std::move(schedule), std::move(verdict));
    if (is_stuck_ || (!is_urgent_ && !sent_batch_)) {
        publish(results);
    }
}

bool Storage::is_overloaded() const {
    return for_next_batch_.size() + for_this_batch_.size() >= most_waiting_results;
}

void Storage::publish(Results& results) const {
    for (auto& [schedule, verdict] : results) {
        const bool begins_hold = verdict.attribute == "hold" && verdict.value != Value{value_off};
        if (verdict.status == Status::ok && (!error_.empty() || (!has_disk_ && begins_hold))) {
            verdict.warning +=
                fmt::format("{}it will not survive a restart, because the gateway {}",
                            verdict.warning.empty() ? "" : "; ",
                            has_disk_ ? error_ : "stores nothing; set state_dir in [gateway]");
        }
        parts_.bridge->publish_schedule_result(schedule, verdict);
    }
    results.clear();
}

void Storage::replay(Seq after) {
    if (!has_disk_ || is_stuck_ || after >= parts_.journal->complete_after()) {
        answer_without_disk(after);
    } else if (replays_.size() < most_waiting_replays) {
        replays_.push_back(after);
    }
}

/// Stored events that cannot be read now must not pass for dropped, or nobody would ask again.
void Storage::answer_without_disk(Seq after) const {
    const Seq complete_after = parts_.journal->complete_after();
    if (has_disk_ && after < std::min(complete_after, parts_.journal->last_saved())) {
        parts_.bridge->publish_replay(
            after, {.error = fmt::format("the events up to {} cannot be read from the disk; ask "
                                         "again later, or for those after it",
                                         complete_after)});
    } else {
        answer(after, {.dropped_until = complete_after});
    }
}

/// Memory has the events that come after those of the page.
void Storage::answer(Seq after, EventPage page) const {
    while (page.events.size() <= events_per_replay) {
        const Event* next =
            parts_.journal->next_after(page.events.empty() ? after : page.events.back().seq);
        if (next == nullptr) {
            break;
        }
        page.events.push_back(*next);
    }
    parts_.bridge->publish_replay(after, page);
}

TimePoint Storage::batch_due() const {
    if (is_urgent_ || (error_.empty() && parts_.journal->is_pressing())) {
        return last_batch_ + shortest_interval;
    }
    return last_batch_ + (error_.empty() ? batch_interval : retry_interval_for_disk);
}

TimePoint Storage::wake_at() const {
    if (!has_disk_ || is_stuck_) {
        return never;
    }
    return sent_at_ == never ? batch_due() : sent_at_ + longest_wait_for_disk;
}

Batch Storage::batch(bool is_last, TimePoint now) const {
    Batch batch{{.last_alive = parts_.log->time_at(now),
                 .schedules = parts_.schedules->to_store(is_last),
                 .energy = parts_.meters->to_store(is_last, now)}};
    parts_.journal->fill(batch, is_last);
    return batch;
}

/// With a stale clock, `last_alive` tells how much a hold has left, so it stays fresh during one.
bool Storage::can_skip(const Batch& batch, TimePoint now) const {
    const auto has_hold = [](const StoredSchedule& schedule) { return schedule.hold.has_value(); };
    const auto may_rise = [](const StoredEnergy& energy) { return energy.most_watts > 0; };
    return std::ranges::none_of(batch.state.schedules, has_hold) &&
           std::ranges::none_of(batch.state.energy, may_rise) && !is_urgent_ && error_.empty() &&
           batch.events.empty() && batch.state.schedules == written_schedules_ &&
           now < last_write_ + quiet_batch_interval;
}

std::optional<DiskRequest> Storage::next_request(TimePoint now) {
    if (!has_disk_ || sent_at_ != never) {
        return std::nullopt;
    }
    if (now >= batch_due()) {
        last_batch_ = now;
        if (Batch next = batch(false, now); !can_skip(next, now)) {
            sent_batch_ = {parts_.journal->last(), next.state.seq_limit};
            written_schedules_ = next.state.schedules;
            last_write_ = sent_at_ = now;
            is_urgent_ = false;
            for_this_batch_.swap(for_next_batch_);
            return next;
        }
    }
    if (replays_.empty()) {
        return std::nullopt;
    }
    sent_at_ = now;
    return EventQuery{replays_.front(), events_per_replay + 1};
}

void Storage::take_reply(const DiskReply& reply, TimePoint now) {
    sent_at_ = never;
    is_stuck_ = false;
    if (sent_batch_) {
        finish_batch(*sent_batch_, reply, now);
        sent_batch_.reset();
    } else if (!replays_.empty()) {
        if (reply) {
            answer(replays_.front(), *reply);
        } else {
            answer_without_disk(replays_.front());
        }
        replays_.pop_front();
    }
    if (reply && reply->has_begun_afresh) {
        parts_.journal->take_new_id();
        save_now();
    }
}

void Storage::finish_batch(const SentBatch& sent, const DiskReply& reply, TimePoint now) {
    set_error(reply ? "" : reply.error());
    if (!reply) {
        parts_.journal->failed_to_save();
    } else if (const std::size_t lost = parts_.journal->saved(sent.last, sent.limit); lost > 0) {
        parts_.log->lost(lost, now);
    }
    publish(for_this_batch_);
}

void Storage::advance(TimePoint now) {
    if (sent_at_ != never && !is_stuck_ && now >= sent_at_ + longest_wait_for_disk) {
        is_stuck_ = true;
        set_error("cannot store anything: the disk does not answer; check the SD card");
        publish(for_this_batch_);
        publish(for_next_batch_);
        for (const Seq after : std::exchange(replays_, {})) {
            answer_without_disk(after);
        }
    }
}

void Storage::set_error(std::string error) {
    if (error == error_) {
        return;
    }
    if (error.empty()) {
        log::info("the state is stored again");
    } else if (error_.empty()) {
        log::write(
            log::Level::error,
            error +
                ". The gateway goes on, but holds, pauses and events will not survive a restart");
    }
    error_ = std::move(error);
    parts_.bridge->set_state_error(error_);
}

}  // namespace d2m

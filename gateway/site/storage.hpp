#pragma once

#include "gateway/bridge/bridge.hpp"
#include "gateway/site/event_log.hpp"

namespace d2m {

/// Decides what the disk is asked for, and when. A hold or a pause goes at once, and its result
/// waits for that. All else goes in a batch every few minutes, to spare the SD card.
class Storage {
public:
    struct Parts {
        Journal* journal;
        EventLog* log;
        const Schedules* schedules;
        const EnergyMeters* meters;
        Bridge* bridge;
    };

    /// The parts must outlive it. Without a disk, it never makes a request.
    Storage(const Parts& parts, bool has_disk)
        : parts_(parts), has_disk_(has_disk), is_urgent_(has_disk) {}

    void save_now() { is_urgent_ = has_disk_; }
    /// Publishes a schedule's result once all that had to be saved at once has been.
    void publish_when_saved(std::string schedule, Verdict verdict);
    [[nodiscard]] bool holds_results() const {
        return !for_next_batch_.empty() || !for_this_batch_.empty();
    }
    [[nodiscard]] bool is_overloaded() const;
    /// Answers on `bridge/event-replay`.
    void replay(Seq after);

    /// Nothing while the last one has had no reply.
    std::optional<DiskRequest> next_request(TimePoint now);
    void take_reply(const DiskReply& reply, TimePoint now);
    void advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;
    [[nodiscard]] Batch batch(bool is_last, TimePoint now) const;
    /// Says once that nothing can be stored, or with an empty error, that it can again.
    void set_error(std::string error);

private:
    using Results = std::vector<std::pair<std::string, Verdict>>;
    struct SentBatch {
        Seq last = 0;
        Seq limit = 0;
    };

    [[nodiscard]] TimePoint batch_due() const;
    void finish_batch(const SentBatch& sent, const DiskReply& reply, TimePoint now);
    [[nodiscard]] bool can_skip(const Batch& batch, TimePoint now) const;
    void answer(Seq after, EventPage page) const;
    void answer_without_disk(Seq after) const;
    void publish(Results& results) const;

    Parts parts_;
    bool has_disk_;
    bool is_urgent_;
    TimePoint last_batch_ = long_ago;  ///< Also if it was skipped.
    TimePoint last_write_ = long_ago;
    std::vector<StoredSchedule> written_schedules_;
    TimePoint sent_at_ = never;  ///< Of the request that has had no reply.
    std::optional<SentBatch> sent_batch_;
    bool is_stuck_ = false;
    std::string error_;
    Results for_next_batch_;
    Results for_this_batch_;
    std::deque<Seq> replays_;
};

}  // namespace d2m

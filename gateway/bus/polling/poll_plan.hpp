#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "gateway/bus/offer.hpp"
#include "gateway/bus/polling/block.hpp"
#include "gateway/settings/settings.hpp"

namespace d2m {

/// When each of one display's reads is due, which of them share a request, and which the display
/// has refused.
class PollPlan {
public:
    /// The settings must outlive it.
    explicit PollPlan(const DisplaySettings& settings);
    /// For new intervals, or other attributes on offer. Returns the reads that are no longer
    /// wanted.
    std::vector<ReadId> follow_settings(TimePoint now);

    [[nodiscard]] Offer offer(Tier tier, TimePoint now) const;
    /// The largest useful block around a read. `with_settings` lets due settings join telemetry.
    [[nodiscard]] Block block_for(ReadId seed, Tier tier, bool with_settings, TimePoint now) const;

    void answered(const Block& block, TimePoint started);
    /// Splits a block, or puts a single read to rest for a while.
    void refused(const Block& block, bool lasting, TimePoint now);
    void count_failure(const Block& block) { ++slots_[block.seed].failures; }
    /// No usable answer, so the read goes behind the others that are due.
    void postponed(const Block& block, TimePoint now);

    /// Leaves a read that has failed alone until this time.
    void retry_at(ReadId read, TimePoint time);
    /// True the first time that it is called for a read.
    bool first_complaint(ReadId read) { return !std::exchange(slots_[read].has_complained, true); }

    void read_back(ReadId read, TimePoint from);
    /// One read, or all of them, for the user.
    void request(std::optional<ReadId> read, bool is_background, TimePoint now);
    void drop_requests();
    /// Makes a read due once, without moving its cycle.
    void invalidate(ReadId read, TimePoint from);
    /// Makes a read due at this time as well, whether or not it is read before.
    void recheck(ReadId read, TimePoint time) { slots_[read].recheck_at = time; }
    /// For a display that was away, and may not be the one that left.
    void invalidate_all();
    void set_off(bool off);
    /// Asks again for what was refused only because of the state that the display was in.
    void forget_passing_refusals() { forget_refusals(false); }
    /// Asks again for all that was refused. What is still refused gets one more try at `settled`.
    void forget_all_refusals(TimePoint settled);

    /// Whether one more failure has to count as a refusal.
    [[nodiscard]] bool is_on_last_try(const Block& block) const;
    /// Whether it is polled as often as telemetry.
    [[nodiscard]] bool is_urgent(ReadId read) const {
        return is_telemetry(read) || slots_[read].is_watched;
    }
    [[nodiscard]] int refusals(ReadId read) const { return slots_[read].refusals; }
    /// Whether a read has been answered, or given up on, at least once.
    [[nodiscard]] bool is_settled(ReadId read) const { return slots_[read].settled; }
    [[nodiscard]] bool telemetry_is_settled() const;
    /// Whether the reads that tell what the screen shows are up to date, as far as they can be. For
    /// a display without a schedule, those are only the ones that are telemetry.
    [[nodiscard]] bool has_read_screen() const;
    [[nodiscard]] std::size_t open_requests() const;

private:
    /// A boundary that blocks do not cross. A trial cut lasts until both of its sides have
    /// answered.
    enum class Cut : std::uint8_t { none, trial, firm };

    struct Slot {
        TimePoint due = long_ago;
        TimePoint last_tried = long_ago;
        TimePoint rest_until = long_ago;
        TimePoint recheck_at = never;
        TimePoint asked_from = never;  ///< For a read-back or for the user.
        std::uint8_t refusals = 0;
        std::uint8_t failures = 0;
        Cut cut_before = Cut::none;
        bool is_telemetry = false;
        /// A setting that the screen status depends on. It is due as often as telemetry, but has
        /// only a setting's right to the line.
        bool is_watched = false;
        bool wanted = false;
        bool for_user = false;
        bool is_background = false;  ///< Of what is asked for.
        bool invalid = false;
        bool settled = false;
        bool proven = false;  ///< Known to answer.
        bool refusal_lasts = false;
        bool has_complained = false;
    };

    [[nodiscard]] bool is_telemetry(ReadId read) const { return slots_[read].is_telemetry; }
    [[nodiscard]] Duration interval(ReadId read) const;
    [[nodiscard]] TimePoint ready_in(Tier tier, ReadId read) const;
    [[nodiscard]] double urgency(Tier tier, ReadId read, TimePoint now) const;
    [[nodiscard]] bool is_overdue(ReadId read, TimePoint ready, TimePoint now) const;
    [[nodiscard]] bool joins_previous(ReadId read) const;
    void complete(ReadId read, TimePoint started);
    void forget_refusals(bool even_lasting);
    void split(const Block& block, bool lasting);

    const DisplaySettings* settings_;
    const Model* model_;
    std::vector<Slot> slots_;
    absl::InlinedVector<std::uint16_t, 8> screen_reads_;
    bool off_ = false;
    TimePoint changing_until_ = long_ago;  ///< Until then, a refusal may soon be out of date.
};

}  // namespace d2m

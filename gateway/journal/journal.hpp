#pragma once

#include <deque>

#include "gateway/journal/stored.hpp"

namespace d2m {

/// Numbers the gateway's events, and has the latest of them in memory.
///
/// A number must never be used twice, although the events themselves reach the disk minutes after
/// they were published. So each batch stores a limit that lies far ahead, and after a power cut the
/// numbers go on from there. If that limit cannot be stored, the journal takes a new id.
class Journal {
public:
    /// It goes on from a stored journal if there is one. `seed` makes any new id.
    Journal(const StoredState& stored, bool is_stored, std::uint32_t seed);

    void make_room(std::size_t events) { capacity_ = std::max(capacity_, events); }
    /// `members` is JSON without its braces.
    void add(std::string_view members);

    [[nodiscard]] const std::string& id() const { return id_; }
    /// The first event in memory after this one that may be published; null if there is none.
    [[nodiscard]] const Event* next_after(Seq seq) const;
    /// Memory lacks no event that came after this one.
    [[nodiscard]] Seq complete_after() const { return complete_after_; }
    [[nodiscard]] Seq last() const { return last_; }
    [[nodiscard]] Seq last_saved() const { return saved_; }

    /// Whether a batch should not wait for its usual time.
    [[nodiscard]] bool is_pressing() const;
    /// Puts its part into a batch. The last batch of a run needs no room ahead.
    void fill(Batch& batch, bool is_last) const;
    /// For a batch that had these numbers. Returns how many events it came too late for.
    std::size_t saved(Seq last, Seq limit);
    void failed_to_save();
    /// For when the stored events are lost.
    void take_new_id();

private:
    std::uint32_t seed_;
    bool is_stored_;
    std::string id_;
    Seq last_;
    Seq limit_;  ///< Events beyond it are held back.
    Seq saved_;
    Seq complete_after_;
    std::size_t lost_ = 0;  ///< Those that left memory before they were saved.
    std::size_t capacity_ = 0;
    std::deque<Event> recent_;
};

}  // namespace d2m

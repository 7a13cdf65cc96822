#pragma once

#include <map>

#include "gateway/bus/display/display_state.hpp"

namespace d2m {

/// Decides which of one display's replies are believed. A reply that may have been damaged, or may
/// belong to another request, is believed only when it comes again.
///
/// Example: a Sharp answers `POWR????` with `1`, and sends that line again 200 ms later. By then it
/// has been asked `INPS????`, for which `1` means DVI.
class Doubts {
public:
    Doubts(const DisplayState& state, bool polls) : state_(&state), polls_(polls) {}

    struct Verdict {
        Duration wait{};              ///< How long the true reply, or more copies, may still take.
        bool holds_commands = false;  ///< Their replies could be mistaken too, not only the polls'.
        bool has_seen_copy = false;   ///< This reply, or the last one to its request, was one.
    };
    /// Makes a reply `doubtful` or `replied`. `may_be_late` if an earlier request is still owed a
    /// reply like this one.
    Verdict weigh(const Job& job, Outcome& outcome, bool may_be_late, TimePoint now);

    /// Whether a reply may have been a copy, and its request has not been repeated yet.
    [[nodiscard]] bool suspects_copies(TimePoint now) const;

private:
    /// Whether other requests have just had replies that this one could be a copy of.
    enum class Company : std::uint8_t { none, other, twin };
    struct Recent {
        Bytes request;
        std::size_t reply_class = 0;
        Bytes data;
        TimePoint time;
    };
    struct Sighting {
        Bytes data;
        TimePoint time;
        bool may_be_copy = false;
        int times = 0;  ///< In a row.
        int looks = 0;  ///< Since the last reply that was believed.
        std::optional<double> number;
        double change = 0;  ///< Of the number, since the look before.

        /// Notes the change, and returns whether this bears the last one out.
        bool follow(const Sighting& last, bool is_looking_again);
    };
    struct Grounds {
        bool is_surprise = false;  ///< It has news, and does not name its request.
        bool may_be_copy = false;
        bool is_nonsense = false;
        bool may_be_damaged = false;
        bool is_foreign = false;
    };

    Grounds grounds_against(const Job& job, const Outcome& outcome, bool is_looking_again,
                            TimePoint now);
    [[nodiscard]] bool is_surprise(const Job& job, const Outcome& outcome, Company company) const;
    [[nodiscard]] bool is_nonsense(const Job& job, const Outcome& outcome) const;
    [[nodiscard]] bool may_be_spliced(const Job& job, const Outcome& outcome,
                                      bool is_looking_again) const;
    [[nodiscard]] bool is_anonymous(const Request& request) const;
    [[nodiscard]] bool is_meaningless(const Job& job, const Outcome& outcome) const;
    /// Of a report that holds just one.
    [[nodiscard]] std::optional<double> number_in(const Job& job, const Outcome& outcome) const;
    Company note_reply(const Request& request, const Reply& reply, TimePoint now);
    /// False for anything but a report. `test` gets each read and its part of the data.
    template <typename Test>
    [[nodiscard]] bool holds_for_any_read(const Job& job, const Outcome& outcome, Test test) const;

    const DisplayState* state_;
    bool polls_;
    std::vector<Recent> recent_;
    std::map<Bytes, Sighting> sightings_;  ///< By request, of the replies that were in doubt.
};

}  // namespace d2m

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

    /// Makes a reply `doubtful` or `replied`. Returns how long the true reply, or more copies, may
    /// still take. `may_be_late` if an earlier request is still owed a reply like this one.
    Duration weigh(const Job& job, Outcome& outcome, bool may_be_late, TimePoint now);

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
        int times = 0;  ///< In a row.
        int looks = 0;  ///< Since the last reply that was believed.
    };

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

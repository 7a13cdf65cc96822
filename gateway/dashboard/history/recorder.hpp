#pragma once

#include "gateway/dashboard/history/follower.hpp"
#include "gateway/dashboard/journal_message.hpp"

namespace d2m::dashboard {

/// Records a fleet in the history. It reads no clock and needs no broker. After a `DatabaseError`
/// it is of no more use, and a new one carries on from what the file has.
class Recorder {
public:
    Recorder(const std::filesystem::path& file, const WallClock& now);
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;
    ~Recorder() = default;

    struct Turn {
        std::span<const JournalMessage> messages;
        const Fleet* fleet = nullptr;
        Duration keep{};
        bool is_last = false;
    };

    /// One transaction. Call it at least once a second. Returns what to ask the gateways for.
    std::vector<EventRequest> take_turn(const Turn& turn, const WallClock& now);
    /// Whether the next turn should not wait.
    [[nodiscard]] bool is_busy() const { return deleting_.has_value(); }
    /// Some of the gateways that do not answer requests for missing events.
    [[nodiscard]] std::vector<std::string> unanswered() const;

private:
    /// Null if there are too many.
    Follower* follower_of(const std::string& gateway);
    void take(const JournalMessage& message, const WallClock& now);
    void look_at(const Fleet& fleet, const WallClock& now);
    void note_temperatures(const Fleet& fleet, const WallClock& now);
    void delete_some(Duration keep, const WallClock& now);
    std::vector<EventRequest> next_requests(const Fleet& fleet, TimePoint now);

    Database database_;
    Details details_{database_};
    std::map<std::string, Follower, std::less<>> followers_;

    TimePoint started_;
    TimePoint look_at_ = long_ago;
    TimePoint routine_at_;
    TimePoint last_routine_;
    TimePoint delete_at_;
    std::optional<RowId> deleting_;
    WallTime delete_before_;
};

}  // namespace d2m::dashboard

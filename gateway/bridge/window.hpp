#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "gateway/mqtt/broker_limits.hpp"
#include "support/time.hpp"

namespace d2m {

/// What a request to the broker is for. The last two go only when nothing else is waiting.
enum class Lane : std::uint8_t { commands, results, changes, events, discovery, housekeeping };

struct PendingRequest {
    Lane lane = Lane::changes;
    BrokerRequest::What what;

    [[nodiscard]] const Message* message() const { return std::get_if<Message>(&what); }
    /// The topic or the filter.
    [[nodiscard]] const std::string& subject() const;
    [[nodiscard]] bool is_background() const { return lane >= Lane::discovery; }
};

/// The requests that the broker has not answered yet. The further away the broker is, the more
/// there may be, and no lane may take all the room.
class Window {
public:
    /// `most` is the broker's own limit.
    explicit Window(std::size_t most) : most_(most) {}

    /// With `is_wary`, the window stays at its smallest.
    [[nodiscard]] bool has_room(Lane lane, bool is_wary) const;
    RequestId add(PendingRequest request, TimePoint now);
    /// Nothing if there is no such request.
    std::optional<PendingRequest> remove(RequestId id, TimePoint now);
    /// Empties it, and returns the requests in the order in which they were sent.
    std::vector<PendingRequest> take_all();

    /// Whether the broker's own limit keeps it smaller than the distance calls for.
    [[nodiscard]] bool is_narrow() const { return size_by_distance() > most_; }
    [[nodiscard]] bool empty() const { return sent_.empty(); }
    [[nodiscard]] std::size_t count(Lane lane) const;

private:
    struct Sent {
        PendingRequest request;
        TimePoint time;
    };

    [[nodiscard]] std::size_t size_by_distance() const;

    std::size_t most_;
    std::map<RequestId, Sent> sent_;
    std::array<std::size_t, 6> counts_{};  ///< By lane.
    std::size_t background_bytes_ = 0;
    RequestId last_id_ = 0;
    std::optional<Duration> shortest_round_trip_;
};

}  // namespace d2m

#pragma once

#include <deque>
#include <map>

#include "gateway/dashboard/commands/command.hpp"
#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/mqtt/message.hpp"

namespace d2m::dashboard {

/// The one place that follows every command from its request to its last result. A failure stays
/// until somebody dismisses it or tries again. It does no I/O and reads no clock.
class Tracker {
public:
    /// Takes all of the command, or none of it.
    std::optional<Denied> add(Command command, TimePoint now);
    /// `id` is that of the new command. It does nothing if the old one has no failure left.
    std::optional<Denied> retry(std::uint64_t serial, std::string id, const Fleet& fleet,
                                const Caller& caller, TimePoint now);
    /// Without a serial, it dismisses all failures that the caller sees.
    void dismiss(std::optional<std::uint64_t> serial, const Caller& caller);

    /// The message to send now under this id. Its topic is below the prefix.
    std::optional<Message> next_message(RequestId id, TimePoint now);
    /// `error` is empty if the broker has taken the message.
    void acknowledged(RequestId id, const std::string& error, TimePoint now);
    /// The broker has passed a command on to its subscribers, of which the dashboard is one.
    void take_echo(const Target& target, const std::string& payload);
    void take_result(const Target& target, const std::string& payload);
    /// `display` is as it was before this state.
    void take_state(const Target& target, const SeenDisplay& display, const std::string& payload);
    /// What has not gone out by now never does.
    void disconnected();
    /// Gives up what can no longer be expected. Call it several times a second while it `is_busy`.
    void review(const Fleet& fleet, TimePoint now);
    [[nodiscard]] bool is_busy() const { return !open_.empty(); }

    /// By serial, so the oldest is first.
    [[nodiscard]] const std::map<std::uint64_t, Command>& commands() const { return commands_; }
    [[nodiscard]] std::uint64_t revision() const { return revision_; }

private:
    struct Place {
        std::uint64_t serial = 0;
        std::size_t order = 0;
    };
    struct Waiting {
        Place place;
        Message message;
    };

    Order* find(const Place& place);
    void queue(const Place& place, const Target& target, std::string_view leaf,
               std::string payload);
    bool make_room(std::size_t size);
    void review(Command& command, const Fleet& fleet, TimePoint now);

    std::uint64_t last_serial_ = 0;
    std::uint64_t revision_ = 1;
    std::map<std::uint64_t, Command> commands_;
    std::set<std::uint64_t> open_;
    std::size_t size_ = 0;
    std::deque<Waiting> waiting_;
    std::size_t waiting_bytes_ = 0;
    std::map<RequestId, Place> unacknowledged_;
    std::multimap<Target, Place> unechoed_;
    /// A command has had its result without coming back, so the account may write but not read it.
    bool lacks_echoes_ = false;
};

}  // namespace d2m::dashboard

#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "adapters/adapter.hpp"
#include "support/log.hpp"

/// What goes into a bus, and what comes out.
namespace d2m {

/// A position in `BusSettings::displays`.
using DisplayId = std::size_t;

struct Assignment {
    AttributeId attribute = 0;
    Value value;  ///< From `parse_command_value`.
};

/// What a command's results carry back. All the copies that one command turns into share one text.
class CommandId {
public:
    CommandId() = default;
    explicit CommandId(std::string text) : text_(std::make_shared<std::string>(std::move(text))) {}

    /// Whether both come from one command, rather than merely read the same.
    [[nodiscard]] bool is(const CommandId& other) const { return text_ == other.text_; }
    /// Empty if the command had none.
    [[nodiscard]] std::string_view text() const { return text_ ? *text_ : std::string_view{}; }

private:
    std::shared_ptr<const std::string> text_;
};

/// Values to write to one display. Each assignment gets exactly one `Result`.
struct Command {
    std::vector<Assignment> assignments;
    CommandId id;
    /// Not 0 if every display on the port gets this command under the same number, before the bus
    /// next advances. What they can share then goes out in one frame.
    std::uint64_t broadcast = 0;
};

/// A request to read one attribute now, or all of them.
struct Refresh {
    std::optional<AttributeId> attribute;
};

using Order = std::variant<Command, Refresh>;

/// An order, and the display that it is for.
struct Dispatch {
    std::size_t port = 0;
    DisplayId display = 0;
    Order order;
};

enum class Status : std::uint8_t {
    ok,
    invalid,
    unsupported,
    refused,
    timeout,
    superseded,
    expired,
    overloaded
};

constexpr std::string_view to_text(Status status) {
    constexpr std::array<std::string_view, 8> names{"ok",      "invalid",   "unsupported",
                                                    "refused", "timeout",   "superseded",
                                                    "expired", "overloaded"};
    return names.at(std::to_underlying(status));
}

struct Result {
    AttributeId attribute = 0;
    Value value;
    Status status = Status::ok;
    std::string error;
    CommandId id;
};

/// An attribute was read for the first time, or is no longer what it was.
struct ValueChanged {
    AttributeId attribute = 0;
};

struct AvailabilityChanged {
    bool online = false;
};

/// `Display::offline_reason` has something new to say.
struct ReasonChanged {};

/// Everything that was asked for with `Refresh` has been read or given up.
struct Refreshed {};

/// What came of `Bus::ask`.
struct Answered {
    std::optional<Reply> reply;        ///< Nothing if none came.
    Bytes heard;                       ///< All that arrived, valid or not.
    TimePoint request_end = long_ago;  ///< It stays so if the request could not be sent.
    TimePoint last_heard = long_ago;
};

struct DisplayEvent {
    DisplayId display = 0;
    std::variant<ValueChanged, AvailabilityChanged, ReasonChanged, Result, Refreshed> what;
};

/// A line for the log.
struct Notice {
    log::Level level = log::Level::info;
    std::string text;
};

struct Events {
    std::vector<DisplayEvent> displays;
    std::vector<Notice> notices;
    std::optional<Answered> answered;
    std::vector<DisplayId> to_wake;  ///< Each needs a magic packet now.
};

struct Counters {
    std::uint64_t requests = 0;
    std::uint64_t retries = 0;
    std::uint64_t timeouts = 0;
    std::uint64_t refusals = 0;
    std::uint64_t bad_frames = 0;
};

}  // namespace d2m

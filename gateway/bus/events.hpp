#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "gateway/settings/settings.hpp"
#include "support/log.hpp"

/// What goes into a bus, and what comes out.
namespace d2m {

/// One display on a bus. The bus never gives the same handle to another.
enum class DisplayId : std::uint32_t {};

/// Where a command comes from. All the copies that one command turns into share one of these.
class CommandId {
public:
    enum class Sender : std::uint8_t { person, schedule, task };

    CommandId() = default;
    explicit CommandId(std::string text, std::string by = "", Sender sender = Sender::person)
        : origin_(std::make_shared<Origin>(std::move(text), std::move(by), sender)) {}

    /// Whether both come from one command, rather than merely read the same.
    [[nodiscard]] bool is(const CommandId& other) const { return origin_ == other.origin_; }
    /// What its results carry back. Empty if the command had no id.
    [[nodiscard]] std::string_view text() const {
        return origin_ ? origin_->text : std::string_view{};
    }
    /// The name that the sender gave, or the schedule's key. It may be empty.
    [[nodiscard]] std::string_view by() const { return origin_ ? origin_->by : std::string_view{}; }
    [[nodiscard]] bool is_scheduled() const {
        return origin_ && origin_->sender == Sender::schedule;
    }
    [[nodiscard]] bool is_from_task() const { return origin_ && origin_->sender == Sender::task; }

private:
    struct Origin {
        std::string text;
        std::string by;
        Sender sender = Sender::person;
    };

    std::shared_ptr<const Origin> origin_;
};

/// Values to write to one display. Each assignment gets exactly one `Result`.
struct Command {
    std::vector<Assignment> assignments;
    CommandId id;
    /// If it is not 0, and every display on the port gets a command with this number before the bus
    /// next advances, then what they can share goes out in one frame.
    std::uint64_t broadcast = 0;
};

/// A request to read one attribute now, or all of them.
struct Refresh {
    std::optional<AttributeId> attribute;
    bool is_background = false;  ///< It gives way to polling.
};

/// One request to send once, as background work and in the display's protocol. It may be for any
/// address, and changes nothing of what the bus knows. `Answered` has the outcome.
struct Question {
    Request request;
};

/// Ends a schedule's write of this attribute, as far as it has not gone out. It gets its result.
struct Withdrawal {
    AttributeId attribute = 0;
};

using Order = std::variant<Command, Refresh, Question, Withdrawal>;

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
    std::optional<Value> before;
};

/// A setting or a fault is really another than it was. Its `ValueChanged` has gone before.
struct Changed {
    AttributeId attribute = 0;
    std::optional<Value> from;  ///< Each is nothing if it has no name, or was never read.
    std::optional<Value> to;
    std::optional<CommandId> command;  ///< Nothing if it is not the gateway's doing.
};

/// The display has moved on in its warm-up, or some of its values have gone out of date or have
/// been confirmed.
struct ConditionChanged {};

struct AvailabilityChanged {
    bool online = false;
};

/// `Display::offline_reason` has something new to say.
struct ReasonChanged {};

/// Everything that was asked for with `Refresh` has been read or given up.
struct Refreshed {};

/// What came of a `Question`.
struct Answered {
    std::optional<Reply> reply;        ///< Nothing if none came.
    Bytes heard;                       ///< All that arrived, valid or not.
    TimePoint request_end = long_ago;  ///< It stays so if the request could not be sent.
    TimePoint last_heard = long_ago;
};

struct DisplayEvent {
    DisplayId display{};
    std::variant<ValueChanged, Changed, ConditionChanged, AvailabilityChanged, ReasonChanged,
                 Result, Refreshed, Answered>
        what;
};

/// A line for the log.
struct Notice {
    log::Level level = log::Level::info;
    std::string text;
};

struct Events {
    std::vector<DisplayEvent> displays;
    std::vector<Notice> notices;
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

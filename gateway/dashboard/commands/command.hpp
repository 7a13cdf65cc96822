#pragma once

#include <span>

#include "gateway/dashboard/accounts/caller.hpp"
#include "gateway/dashboard/commands/request.hpp"

namespace d2m::dashboard {

/// One message to a gateway.
struct Order {
    enum class Stage : std::uint8_t {
        waiting,
        sent,
        acknowledged,
        delivered,  ///< It has come back from the broker, or has had a result.
        lost
    };

    [[nodiscard]] std::string payload() const { return values->is_null() ? "" : text_of(*values); }

    Target target;
    std::string leaf;  ///< "set", "hold/set" or "get".
    std::shared_ptr<const Document> values;
    int gateway_outages = 0;
    Stage stage = Stage::waiting;
    TimePoint since;    ///< When it reached that stage.
    std::string error;  ///< Why the broker refused it.
};

/// One setting of one display or schedule, which is due one result.
struct Item {
    enum class State : std::uint8_t {
        open,
        done,
        replaced,
        failed,
        held_back,  ///< It was not sent, because another setting was rejected.
        in_doubt    ///< No result is expected any more, but one would still count.
    };

    [[nodiscard]] bool is_failure() const { return state >= State::failed; }

    Target target;
    std::string attribute;  ///< Empty for reading everything afresh.
    std::string name;       ///< Of the target, for people.
    std::shared_ptr<const Document> value;
    std::size_t order = 0;
    bool is_by_layout = false;  ///< The gateway works out its value.
    bool was_offline = false;   ///< When it was first read afresh.
    State state = State::open;
    std::string error;
};

/// What somebody has asked for, and what has come of it.
struct Command {
    /// Those of one display or schedule.
    std::span<Item> items_of(const Target& target);
    /// Returns whether the result was one that it was due.
    bool take_result(const Target& target, const Document& result);
    [[nodiscard]] bool is_open() const;
    [[nodiscard]] bool has_failed() const;
    /// It has to be for gateways that they see, or be their own.
    [[nodiscard]] bool is_seen_by(const Caller& caller) const;
    /// A request for all that has failed, and that another try could mend. Those items are removed.
    CommandRequest take_retry();

    std::uint64_t serial = 0;
    Document id;
    std::string by;
    std::vector<std::string> scope;  ///< The gateways that its sender could see then.
    std::string title;
    bool is_from_page = false;
    TimePoint time;
    std::size_t size = 0;      ///< About how much memory it takes.
    bool was_cleared = false;  ///< Failures have been taken out, to be dismissed or tried again.
    bool is_stalled = false;   ///< The broker is slow to take it.
    std::vector<Order> orders;
    std::vector<Item> items;  ///< By target.
};

}  // namespace d2m::dashboard

#include "gateway/dashboard/commands/tracker.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/commands/planning.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_commands = 1000;
/// Of those that have ended well.
constexpr std::ptrdiff_t most_remembered = 50;
constexpr std::size_t most_size = std::size_t{64} * 1024 * 1024;
constexpr std::size_t most_waiting_bytes = std::size_t{16} * 1024 * 1024;
constexpr Duration time_for_broker = 3s;
constexpr Duration time_for_result = 330s;  // A gateway gives up after five minutes.

constexpr Duration time_to_come_back = 20s;
constexpr const char* does_not_answer = "It does not answer.";
constexpr const char* allow_publishing = "Allow the dashboard's account to publish commands.";

using Stage = Order::Stage;

struct Verdict {
    Item::State state = Item::State::open;
    std::string error;
};

Verdict doubt(std::string_view cause) {
    return {Item::State::in_doubt, fmt::format("{}, so it may or may not have acted.", cause)};
}

Verdict loss_of(const Order& order) {
    return {Item::State::failed,
            order.error.empty()
                ? "It was not sent. Its gateway could not be reached in time."
                : fmt::format("The broker refused it ({}). {}", order.error, allow_publishing)};
}

/// A gateway has no state to publish for a display that it has never heard.
bool is_read_in_vain(const Item& item, const SeenGateway& gateway) {
    const SeenDisplay* display =
        item.attribute.empty() ? gateway.find_display(item.target.name) : nullptr;
    return display != nullptr && display->online != true;
}

/// Ends the items that are still open, of each order that `judge` has a verdict on.
template <typename Judge>
bool end_items(Command& command, Judge judge) {
    bool has_changed = false;
    for (Item& item : command.items) {
        if (item.state != Item::State::open) {
            continue;
        }
        if (Verdict verdict = judge(item); verdict.state != Item::State::open) {
            item.state = verdict.state;
            item.error = std::move(verdict.error);
            has_changed = true;
        }
    }
    return has_changed;
}

std::size_t bytes_of(const Message& message) {
    return sizeof message + message.topic.size() + message.payload.size();
}

}  // namespace

/// The oldest go first: those that have ended well, then those of scripts, which get their results
/// from the broker, and only then a page's failures.
bool Tracker::make_room(std::size_t size) {
    const auto is_full = [&] {
        return commands_.size() >= most_commands || size_ + size > most_size;
    };
    const auto is_over = [&](const Command& command) { return !open_.contains(command.serial); };
    const auto is_settled = [&](const Command& command) {
        return is_over(command) && !command.has_failed();
    };
    const auto forget = [&](auto is_expendable) {
        std::erase_if(commands_, [&](const auto& entry) {
            const bool goes = is_expendable(entry.second);
            if (goes) {
                size_ -= entry.second.size;
                open_.erase(entry.first);
            }
            return goes;
        });
    };
    auto settled = std::ranges::count_if(commands_ | std::views::values, is_settled);
    forget([&](const Command& each) {
        return is_settled(each) && (settled-- > most_remembered || is_full());
    });
    forget([&](const Command& each) { return is_full() && !each.is_from_page; });
    forget([&](const Command& each) { return is_full() && is_over(each); });
    return !is_full();
}

void Tracker::queue(const Place& place, const Target& target, std::string_view leaf,
                    std::string payload) {
    waiting_.push_back(
        {place, {fmt::format("{}/{}/{}", target.gateway, target.name, leaf), std::move(payload)}});
    waiting_bytes_ += bytes_of(waiting_.back().message);
}

std::optional<Denied> Tracker::add(Command command, TimePoint now) {
    if (waiting_bytes_ >= most_waiting_bytes) {
        return Denied{503, "Too many commands are waiting for the broker. Try again later."};
    }
    if (!make_room(command.size)) {
        return Denied{503, "Too many commands are waiting for their results. Try again later."};
    }
    command.serial = ++last_serial_;
    command.time = now;
    for (std::size_t index = 0; index < command.orders.size(); ++index) {
        Order& order = command.orders[index];
        order.since = now;
        if (order.stage == Stage::waiting) {
            queue({command.serial, index}, order.target, order.leaf, order.payload());
        }
    }
    size_ += command.size;
    open_.insert(command.serial);
    commands_.emplace(last_serial_, std::move(command));
    ++revision_;
    return std::nullopt;
}

std::optional<Denied> Tracker::retry(std::uint64_t serial, std::string id, const Fleet& fleet,
                                     const Caller& caller, TimePoint now) {
    const auto found = commands_.find(serial);
    if (found == commands_.end() || !found->second.has_failed() ||
        !found->second.is_seen_by(caller)) {
        return std::nullopt;
    }
    // The failures leave the old command only if the new one is taken.
    Command rest = found->second;
    CommandRequest request = rest.take_retry();
    request.id = std::move(id);
    request.by = caller.name;
    request.scope = caller.gateways;

    auto command = plan_command(fleet, request);
    if (auto denied = command ? add(std::move(*command), now) : command.error()) {
        return denied;
    }
    if (const auto old = commands_.find(serial); old != commands_.end()) {
        old->second = std::move(rest);
    }
    return std::nullopt;
}

void Tracker::dismiss(std::optional<std::uint64_t> serial, const Caller& caller) {
    for (auto& [own_serial, command] : commands_) {
        if (serial.value_or(own_serial) == own_serial && command.is_seen_by(caller) &&
            std::erase_if(command.items, std::mem_fn(&Item::is_failure)) > 0) {
            command.was_cleared = true;
            ++revision_;
        }
    }
}

Order* Tracker::find(const Place& place) {
    const auto found = commands_.find(place.serial);
    return found != commands_.end() ? &found->second.orders.at(place.order) : nullptr;
}

std::optional<Message> Tracker::next_message(RequestId id, TimePoint now) {
    while (!waiting_.empty()) {
        auto [place, message] = std::move(waiting_.front());
        waiting_.pop_front();
        waiting_bytes_ -= bytes_of(message);
        Order* order = find(place);
        if (order != nullptr && order->stage == Stage::lost) {
            continue;
        }
        if (order != nullptr && order->stage == Stage::waiting) {
            order->stage = Stage::sent;
            order->since = now;
            unechoed_.emplace(order->target, place);
        }
        unacknowledged_[id] = place;
        return std::move(message);
    }
    return std::nullopt;
}

void Tracker::acknowledged(RequestId id, const std::string& error, TimePoint now) {
    const auto entry = unacknowledged_.extract(id);
    Order* order = entry ? find(entry.mapped()) : nullptr;
    if (order != nullptr && order->stage == Stage::sent) {
        order->stage = error.empty() ? Stage::acknowledged : Stage::lost;
        order->since = now;
        order->error = error;
    }
}

void Tracker::take_echo(const Target& target, const std::string& payload) {
    const Document id =
        unechoed_.contains(target) ? member_of(parse_document(payload), "id") : Document();
    for (auto [each, end] = unechoed_.equal_range(target); each != end; ++each) {
        Order* order = find(each->second);
        if (order != nullptr && member_of(*order->values, "id") == id) {
            order->stage = Stage::delivered;
            lacks_echoes_ = false;
            unechoed_.erase(each);
            return;
        }
    }
}

void Tracker::take_result(const Target& target, const std::string& payload) {
    const Document result = parse_document(payload);
    const Document& id = member_of(result, "id");
    for (auto& [serial, command] : commands_) {
        const std::span<Item> items =
            command.id == id ? command.items_of(target) : std::span<Item>{};
        if (items.empty()) {
            continue;
        }
        Order& order = command.orders.at(items.front().order);
        lacks_echoes_ = lacks_echoes_ || order.stage == Stage::acknowledged;
        order.stage = Stage::delivered;
        if (command.take_result(target, result)) {
            ++revision_;
            return;
        }
    }
}

/// A gateway publishes the state again once it has read all that was asked for. A state with a
/// change may be that one or an earlier one, so one more value is asked for, until a state has no
/// change.
void Tracker::take_state(const Target& target, const SeenDisplay& display,
                         const std::string& payload) {
    for (const std::uint64_t serial : open_) {
        Command& command = commands_.at(serial);
        for (Item& item : command.items_of(target)) {
            if (!item.attribute.empty() || item.state != Item::State::open ||
                command.orders[item.order].stage == Stage::waiting) {
                continue;
            }
            // A display that has just come back is `online` only after its state.
            const bool may_have_returned =
                display.online != true && !std::exchange(item.was_offline, true);
            if (payload != display.values.payload || may_have_returned) {
                queue({serial, item.order}, target, "get", display.info->abilities->readable);
                continue;
            }
            item.state = display.online == true ? Item::State::done : Item::State::failed;
            item.error = display.online == true ? "" : does_not_answer;
            ++revision_;
        }
    }
}

void Tracker::disconnected() {
    for (const std::uint64_t serial : open_) {
        Command& command = commands_.at(serial);
        end_items(command, [&](const Item& item) {
            return command.orders[item.order].stage == Stage::waiting
                       ? Verdict{Item::State::failed,
                                 "It was not sent. The dashboard lost its connection to the "
                                 "broker."}
                       : doubt("The dashboard lost its connection to the broker");
        });
    }
    waiting_.clear();
    waiting_bytes_ = 0;
    unacknowledged_.clear();
    ++revision_;
}

void Tracker::review(Command& command, const Fleet& fleet, TimePoint now) {
    const bool is_overdue = now > command.time + time_for_result;
    bool is_stalled = false;
    const bool has_changed = end_items(command, [&](const Item& item) -> Verdict {
        Order& order = command.orders[item.order];
        const SeenGateway* gateway = fleet.gateways.find(order.target.gateway);
        const bool has_gone = gateway == nullptr || gateway->outages != order.gateway_outages;
        const bool is_late = now > order.since + time_for_broker;
        is_stalled = is_stalled || (is_late && order.stage == Stage::sent);
        if (order.stage == Stage::lost ||
            (order.stage == Stage::waiting && (has_gone || is_overdue))) {
            order.stage = Stage::lost;
            return loss_of(order);
        }
        // With MQTT 3.1.1, a broker acknowledges a message that it forbids, and drops it.
        if (is_late && order.stage == Stage::acknowledged && !lacks_echoes_) {
            return {Item::State::in_doubt,
                    fmt::format("The broker did not pass it on. {}", allow_publishing)};
        }
        if (has_gone) {
            return doubt("Its gateway went down");
        }
        if (now > command.time + time_to_come_back && is_read_in_vain(item, *gateway)) {
            return {Item::State::failed, does_not_answer};
        }
        return is_overdue ? doubt("No result came") : Verdict{};
    });
    if (has_changed || is_stalled != command.is_stalled) {
        command.is_stalled = is_stalled;
        ++revision_;
    }
}

void Tracker::review(const Fleet& fleet, TimePoint now) {
    std::erase_if(open_, [&](std::uint64_t serial) {
        Command& command = commands_.at(serial);
        review(command, fleet, now);
        const auto is_waiting = [](const Order& order) { return order.stage == Stage::waiting; };
        return !command.is_open() &&
               (waiting_.empty() || std::ranges::none_of(command.orders, is_waiting));
    });
    std::erase_if(unechoed_,
                  [&](const auto& entry) { return !open_.contains(entry.second.serial); });
}

}  // namespace d2m::dashboard

#include "gateway/bus/commands/command_queue.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <tuple>
#include <utility>

#include "adapters/model/input.hpp"
#include "gateway/bus/retry.hpp"

namespace d2m {
namespace {

using Stage = QueuedWrite::Stage;

constexpr int most_tries = 3;
constexpr std::ptrdiff_t most_waiting_actions = 32;
constexpr Duration longest_standstill = 60s;
constexpr Duration longest_wait = 5min;

/// Only a read-back can confirm a broadcast, and displays differ in what else a frame holds.
bool can_broadcast(const Model& model, AttributeId id, const Value& value) {
    const Attribute& attribute = model.attributes[id];
    const Write& write = model.write_of(id);
    return attribute.read && !attribute.steps && !attribute.partial &&
           write.attributes.size() == 1 && write.location.space->is_acknowledged &&
           model.addresses.broadcast && !steps_in(attribute, value);
}

TimePoint expiry_of(const QueuedWrite& write, TimePoint last_write) {
    if (write.stage == Stage::on_wire) {
        return never;
    }
    return std::min(write.arrived + longest_wait,
                    std::max(write.arrived, last_write) + longest_standstill);
}

}  // namespace

bool QueuedWrite::is_on_last_try() const {
    return failures + 1 >= most_tries;
}

void CommandQueue::add(const Command& command, TimePoint now) {
    const Ticket shared = new_ticket();
    for (const auto& [attribute, value] : command.assignments) {
        add_write({.ticket = new_ticket(),
                   .command = shared,
                   .attribute = attribute,
                   .value = value,
                   .id = command.id,
                   .arrived = now,
                   .broadcast = can_broadcast(*model_, attribute, value) ? command.broadcast : 0,
                   .moves = steps_in(model_->attributes[attribute], value)});
    }
    sort_command(shared);
}

void CommandQueue::add_write(QueuedWrite write) {
    const auto is_waiting_action = [&](const QueuedWrite& other) {
        return other.stage == Stage::waiting && !other.is_own &&
               model_->attributes[other.attribute].is_action();
    };
    QueuedWrite* older =
        is_waiting_action(write) ? nullptr : find_waiting(write.attribute, write.ticket);
    if (closed_) {
        report_result(write, Status::expired, std::string{*closed_});
    } else if (is_waiting_action(write) &&
               std::ranges::count_if(writes_, is_waiting_action) >= most_waiting_actions) {
        report_result(
            write, Status::overloaded,
            fmt::format("{} actions are already waiting for this display; send them more slowly",
                        most_waiting_actions));
    } else if (older == nullptr) {
        writes_.push_back(std::move(write));
    } else {
        if (write.moves && older->moves) {
            *write.moves += *older->moves;
        } else if (write.moves) {
            write.value = moved_by(model_->attributes[write.attribute], older->value, *write.moves);
            write.moves.reset();
        }
        give_way(*older);
        *older = std::move(write);
    }
}

/// Gives a write its result, because a newer value takes its place.
void CommandQueue::give_way(const QueuedWrite& write) {
    if (write.may_have_acted) {
        report_result(write, Status::timeout,
                      "it went unanswered, and a newer value took its place");
        report_.reset();  // The frame that went out may have changed its other fields too.
    } else {
        report_result(write, Status::superseded, "");
    }
}

void CommandQueue::add_own(AttributeId action, TimePoint now) {
    const Ticket ticket = new_ticket();
    writes_.insert(writes_.begin(), {.ticket = ticket,
                                     .command = ticket,
                                     .attribute = action,
                                     .value = value_press,
                                     .arrived = now,
                                     .is_own = true});
}

WriteOrder CommandQueue::order_of(const QueuedWrite& write) const {
    const WriteOrder order = model_->attributes[write.attribute].meaning.order;
    return order == WriteOrder::power_on && write.value == Value{value_off} ? WriteOrder::power_off
                                                                            : order;
}

/// Orders one command's writes among the places that they hold, some of them inherited.
void CommandQueue::sort_command(Ticket command) {
    const auto is_member = [&](const QueuedWrite& write) { return write.command == command; };
    std::vector<QueuedWrite> members;
    std::ranges::copy_if(writes_, std::back_inserter(members), is_member);
    // A write goes after the switch that enables it, and before the one that disables it.
    std::ranges::sort(members, {}, [&](const QueuedWrite& write) {
        const auto& condition = model_->attributes[write.attribute].only_while;
        const auto needed = std::ranges::find_if(writes_, [&](const QueuedWrite& other) {
            return is_member(other) && condition && other.attribute == condition->attribute;
        });
        if (needed == writes_.end()) {
            return std::tuple{order_of(write), 0, write.ticket};
        }
        return needed->value == condition->value || needed->moves
                   ? std::tuple{std::max(order_of(write), order_of(*needed)), 1, write.ticket}
                   : std::tuple{std::min(order_of(write), order_of(*needed)), -1, write.ticket};
    });
    auto member = members.begin();
    for (QueuedWrite& write : writes_) {
        if (is_member(write)) {
            write = std::move(*member++);
        }
    }
}

void CommandQueue::move_from(Ticket ticket, const std::optional<Value>& present) {
    if (!present) {
        finish(ticket, Status::refused,
               "the display cannot report its present value, so set a number first");
        return;
    }
    QueuedWrite& write = *find_mutable(ticket);
    write.value = moved_by(model_->attributes[write.attribute], *present, write.moves.value());
    write.moves.reset();
}

void CommandQueue::take_report(ReadId read, ByteView data) {
    if (writes_.empty()) {
        return;
    }
    const Ticket command = writes_.front().command;
    std::vector<Ticket> unusable;
    Ticket reached{};
    for (QueuedWrite& write : writes_) {
        const Attribute& attribute = model_->attributes[write.attribute];
        if (write.command != command || attribute.read != read) {
            continue;
        }
        if (!attribute.steps) {
            write.failures = write.failed_writes;
        }
        const auto present = decode(attribute.encoding, data);
        if (write.moves || attribute.steps ? !present
                                           : data.size() < attribute.encoding.end_byte()) {
            unusable.push_back(write.ticket);
            continue;
        }
        if (write.moves) {
            move_from(write.ticket, present);
        }
        if (attribute.steps) {
            const double distance = std::get<double>(as_stored(attribute.encoding, write.value)) -
                                    std::get<double>(*present);
            write.steps_left = static_cast<int>(std::lround(distance / attribute.encoding.scale));
            if (write.steps_left == 0) {
                reached = write.ticket;
            }
        }
    }
    succeed(reached);
    for (const Ticket ticket : unusable) {
        finish(ticket, Status::refused,
               "the display does not report a usable value for it, so nothing was written");
    }
    sort_command(command);
    if (!writes_.empty() && writes_.front().command == command) {
        report_.emplace(read, to_bytes(data));
    }
}

void CommandQueue::put_on_wire(std::span<const Ticket> tickets) {
    for (const Ticket ticket : tickets) {
        QueuedWrite* write = find_mutable(ticket);
        assert(write != nullptr && write->stage != Stage::on_wire);
        write->stage = Stage::on_wire;
        write->broadcast = 0;
    }
}

void CommandQueue::cancel_broadcasts() {
    for (QueuedWrite& write : writes_) {
        write.broadcast = 0;
    }
}

void CommandQueue::withdraw(AttributeId attribute) {
    for (QueuedWrite& write : writes_) {
        if (write.attribute == attribute && write.id.is_scheduled()) {
            write.is_withdrawn = true;
        }
    }
}

void CommandQueue::await_confirmation(Ticket ticket, TimePoint confirm_by,
                                      std::optional<std::string> silence) {
    QueuedWrite* write = find_mutable(ticket);
    write->stage = Stage::unconfirmed;
    write->confirm_by = confirm_by;
    write->silence = std::move(silence);
    if (closed_) {
        abandon(std::span{&ticket, 1}, *closed_);
    }
}

bool CommandQueue::count_step(Ticket ticket) {
    QueuedWrite* write = find_mutable(ticket);
    write->steps_left -= write->steps_left > 0 ? 1 : -1;
    write->stage = Stage::stepping;
    write->may_have_acted = true;
    return write->steps_left != 0 && !closed_;
}

void CommandQueue::move_to_front(Ticket ticket) {
    const auto write = std::ranges::find(writes_, ticket, &QueuedWrite::ticket);
    if (write != writes_.begin() && write->stage == Stage::waiting &&
        writes_.front().stage == Stage::waiting) {
        std::rotate(writes_.begin(), write, write + 1);
        report_.reset();
    }
}

void CommandQueue::succeed(Ticket ticket) {
    finish(ticket, Status::ok, "");
}

void CommandQueue::reject(std::span<const Ticket> tickets, const std::string& reason) {
    for (const Ticket ticket : tickets) {
        finish(ticket, Status::invalid, reason);
    }
}

void CommandQueue::fail(std::span<const Ticket> tickets, const Failure& failure, bool is_patient) {
    for (const Ticket ticket : tickets) {
        if (QueuedWrite* write = find_mutable(ticket)) {
            fail_one(*write, failure, is_patient);
        }
    }
}

void CommandQueue::fail_one(QueuedWrite& write, const Failure& failure, bool is_patient) {
    const Attribute& attribute = model_->attributes[write.attribute];
    write.may_have_acted = write.may_have_acted || write.stage == Stage::unconfirmed ||
                           (failure.was_written && !failure.refusal);
    write.stage = Stage::waiting;
    write.steps_left = 0;
    write.refused_codes = 0;
    report_.reset();  // Somebody may use the remote before the next try.

    write.was_refused = failure.refusal.has_value();
    const bool replaced =
        !attribute.is_action() && find_waiting(write.attribute, write.ticket) != nullptr;
    const WriteRetry retry =
        decide(FailedWrite{.refusal = failure.refusal,
                           .is_obsolete = closed_ || replaced,
                           .is_sent_action = attribute.is_action() && failure.was_written,
                           .is_last_try = write.is_on_last_try()},
               is_patient);
    if (retry == WriteRetry::as_next_try) {
        ++write.failures;
        write.failed_writes += failure.was_written ? 1 : 0;
    }
    if (retry != WriteRetry::not_again) {
        return;
    }
    if (!failure.refusal) {
        finish(write.ticket, Status::timeout, failure.reason);
        return;
    }
    const bool hinted =
        (failure.was_written || attribute.only_while) && !attribute.refusal_hint.empty();
    finish(write.ticket, Status::refused,
           fmt::format("the display refused: {}{}{}", failure.reason, hinted ? "; " : "",
                       hinted ? attribute.refusal_hint : ""));
}

void CommandQueue::separate(std::span<const Ticket> tickets) {
    for (const Ticket ticket : tickets) {
        find_mutable(ticket)->goes_alone = true;
        put_back(ticket);
    }
}

void CommandQueue::try_next_code(Ticket ticket) {
    ++find_mutable(ticket)->refused_codes;
    put_back(ticket);
}

/// For a write that was refused for how it was sent, which does not count as a try.
void CommandQueue::put_back(Ticket ticket) {
    QueuedWrite* write = find_mutable(ticket);
    write->stage = Stage::waiting;
    if (closed_) {
        abandon(std::span{&ticket, 1}, *closed_);
    } else if (!model_->attributes[write->attribute].is_action() &&
               find_waiting(write->attribute, ticket) != nullptr) {
        give_way(*write);
        writes_.erase(std::ranges::find(writes_, ticket, &QueuedWrite::ticket));
        report_.reset();
    }
}

void CommandQueue::expire(TimePoint last_write, TimePoint now) {
    std::vector<Ticket> withdrawn;
    std::vector<Ticket> expired;
    for (const QueuedWrite& write : writes_) {
        if (write.is_withdrawn && write.stage != Stage::on_wire) {
            withdrawn.push_back(write.ticket);
        } else if (expiry_of(write, last_write) <= now) {
            expired.push_back(write.ticket);
        }
    }
    abandon(withdrawn, "the schedule no longer asks for it");
    abandon(expired, "it waited too long for its turn on the port");
}

TimePoint CommandQueue::next_expiry(TimePoint last_write) const {
    TimePoint next = never;
    for (const QueuedWrite& write : writes_) {
        next = std::min(next, expiry_of(write, last_write));
    }
    return next;
}

void CommandQueue::close(std::string_view reason) {
    closed_ = reason;
    std::vector<Ticket> waiting;
    for (const QueuedWrite& write : writes_) {
        if (write.stage != Stage::on_wire && !write.is_own) {
            waiting.push_back(write.ticket);
        }
    }
    abandon(waiting, *closed_);
}

/// `expired` promises that the display has not acted, so it is not for a write that went out.
void CommandQueue::abandon(std::span<const Ticket> tickets, std::string_view reason) {
    for (const Ticket ticket : tickets) {
        const QueuedWrite* write = find(ticket);
        if (write != nullptr && (write->may_have_acted || write->stage == Stage::unconfirmed)) {
            finish(ticket, Status::timeout,
                   fmt::format("it was sent but not confirmed, and {}", reason));
        } else {
            finish(ticket, Status::expired, std::string{reason});
        }
    }
}

void CommandQueue::report_result(const QueuedWrite& write, Status status, std::string error) {
    if (!write.is_own) {
        results_.push_back({write.attribute, write.value, status, std::move(error), write.id});
    }
}

void CommandQueue::finish(Ticket ticket, Status status, std::string error) {
    const auto write = std::ranges::find(writes_, ticket, &QueuedWrite::ticket);
    if (write == writes_.end()) {
        return;
    }
    report_result(*write, status, std::move(error));
    writes_.erase(write);
    report_.reset();
}

const QueuedWrite* CommandQueue::find(Ticket ticket) const {
    const auto found = std::ranges::find(writes_, ticket, &QueuedWrite::ticket);
    return found == writes_.end() ? nullptr : &*found;
}

std::vector<Assignment> CommandQueue::values_of(std::span<const Ticket> tickets) const {
    std::vector<Assignment> values;
    for (const Ticket ticket : tickets) {
        const QueuedWrite* write = find(ticket);
        assert(write != nullptr);
        values.push_back({write->attribute, write->value});
    }
    return values;
}

std::optional<Ticket> CommandQueue::find_power_on() const {
    const auto found = std::ranges::find_if(writes_, [&](const QueuedWrite& write) {
        return write.attribute == model_->power && is_on(write.value);
    });
    return found == writes_.end() ? std::nullopt : std::optional{found->ticket};
}

QueuedWrite* CommandQueue::find_mutable(Ticket ticket) {
    const auto found = std::ranges::find(writes_, ticket, &QueuedWrite::ticket);
    return found == writes_.end() ? nullptr : &*found;
}

QueuedWrite* CommandQueue::find_waiting(AttributeId attribute, Ticket other_than) {
    const auto found = std::ranges::find_if(writes_, [&](const QueuedWrite& write) {
        return write.attribute == attribute && write.stage == Stage::waiting &&
               write.ticket != other_than;
    });
    return found == writes_.end() ? nullptr : &*found;
}

std::optional<Ticket> CommandQueue::counterpart(const QueuedWrite& other, bool must_be_next) const {
    for (const QueuedWrite& write : writes_) {
        if (write.broadcast == other.broadcast && write.attribute == other.attribute &&
            write.value == other.value) {
            return !must_be_next || (writes_.front().broadcast == other.broadcast &&
                                     order_of(writes_.front()) == order_of(write))
                       ? std::optional{write.ticket}
                       : std::nullopt;
        }
    }
    return std::nullopt;
}

const Bytes* CommandQueue::report(ReadId read) const {
    return report_ && report_->first == read ? &report_->second : nullptr;
}

std::vector<Result> CommandQueue::take_results() {
    return std::exchange(results_, {});
}

}  // namespace d2m

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "gateway/bus/job.hpp"

namespace d2m {

/// One assignment on its way to a display.
struct QueuedWrite {
    enum class Stage : std::uint8_t { waiting, on_wire, stepping, unconfirmed };

    Ticket ticket{};
    Ticket command{};  ///< Shared by the assignments that arrived together.
    AttributeId attribute = 0;
    Value value;
    CommandId id;
    TimePoint arrived;
    std::uint64_t broadcast = 0;  ///< As in `Command`, for as long as it could go out that way.
    Stage stage = Stage::waiting;
    TimePoint confirm_by;  ///< While it is unconfirmed: when to stop waiting for the value.
    int failures = 0;
    int failed_writes = 0;  ///< Those of the failures that a successful read does not make up for.
    int steps_left = 0;     ///< Of a value that is stepped. Below zero, they go down.
    /// For TOGGLE, UP and DOWN, until the present value is known: how many steps to move it by.
    std::optional<int> moves;
    std::size_t refused_codes = 0;  ///< In this try.
    bool may_have_acted = false;
    bool was_refused = false;
    bool goes_alone = false;  ///< It was refused in a frame with its neighbours.
    /// While it is unconfirmed: why it has no answer, if one was due.
    std::optional<std::string> silence;
    bool is_withdrawn = false;
    bool is_own = false;  ///< The gateway's own idea, so nobody waits for a result.

    [[nodiscard]] bool is_on_last_try() const;
};

/// Why a step of a write came to nothing.
struct Failure {
    std::optional<Refusal::Kind> refusal;  ///< Nothing if there was no answer.
    std::string reason;
    bool was_written = false;  ///< The write itself went out, not just a read ahead of it.
};

/// One display's waiting commands: their order, their retries, and exactly one result for each.
class CommandQueue {
public:
    explicit CommandQueue(const Model& model) : model_(&model) {}

    void add(const Command& command, TimePoint now);
    /// Puts an action of the gateway's own ahead of everything.
    void add_own(AttributeId action, TimePoint now);

    /// Gives a relative write its value, or refuses it if there is no present one.
    void move_from(Ticket ticket, const std::optional<Value>& present);
    /// Takes the fresh read that the first write waited for: to move a value, or to fill its frame.
    void take_report(ReadId read, ByteView data);
    void put_on_wire(std::span<const Ticket> tickets);
    /// For a write that has gone out, and that only a read can confirm.
    void await_confirmation(Ticket ticket, TimePoint confirm_by,
                            std::optional<std::string> silence = std::nullopt);
    /// One step has been taken. Returns true if more are to come.
    bool count_step(Ticket ticket);
    /// Lets a waiting write go next, unless another is under way.
    void move_to_front(Ticket ticket);
    void succeed(Ticket ticket);
    /// Ends writes that must not be sent.
    void reject(std::span<const Ticket> tickets, const std::string& reason);
    /// Ends the writes or leaves them for another try. While `is_patient`, tries are not counted.
    void fail(std::span<const Ticket> tickets, const Failure& failure, bool is_patient);
    /// Has writes that shared a frame tried one by one, to learn which of them was refused.
    void separate(std::span<const Ticket> tickets);
    /// Has a refused write sent again with its next code.
    void try_next_code(Ticket ticket);
    /// Has all that is waiting sent to this display's own address.
    void cancel_broadcasts();
    /// A schedule's write of this attribute expires as soon as it is not on the wire.
    void withdraw(AttributeId attribute);

    /// Ends what has waited too long. `last_write` is the port's, whichever display it went to.
    void expire(TimePoint last_write, TimePoint now);
    [[nodiscard]] TimePoint next_expiry(TimePoint last_write) const;
    /// Ends all that is not on the wire, and tries nothing again. The reason must outlive the
    /// queue.
    void close(std::string_view reason);

    [[nodiscard]] std::span<const QueuedWrite> writes() const { return writes_; }
    [[nodiscard]] const QueuedWrite* find(Ticket ticket) const;
    [[nodiscard]] std::vector<Assignment> values_of(std::span<const Ticket> tickets) const;
    [[nodiscard]] std::optional<Ticket> find_power_on() const;
    [[nodiscard]] bool is_closed() const { return closed_.has_value(); }
    /// This queue's part in another display's write, if both can be one broadcast.
    [[nodiscard]] std::optional<Ticket> counterpart(const QueuedWrite& other,
                                                    bool must_be_next) const;
    /// The data from `take_report`, while it is still fresh.
    [[nodiscard]] const Bytes* report(ReadId read) const;
    [[nodiscard]] WriteOrder order_of(const QueuedWrite& write) const;
    std::vector<Result> take_results();

private:
    Ticket new_ticket() { return Ticket{++tickets_}; }
    QueuedWrite* find_mutable(Ticket ticket);
    QueuedWrite* find_waiting(AttributeId attribute, Ticket other_than);
    void add_write(QueuedWrite write);
    void sort_command(Ticket command);
    void give_way(const QueuedWrite& write);
    void put_back(Ticket ticket);
    void fail_one(QueuedWrite& write, const Failure& failure, bool is_patient);
    void report_result(const QueuedWrite& write, Status status, std::string error);
    void finish(Ticket ticket, Status status, std::string error);
    void abandon(std::span<const Ticket> tickets, std::string_view reason);

    const Model* model_;
    std::vector<QueuedWrite> writes_;
    std::vector<Result> results_;
    std::optional<std::pair<ReadId, Bytes>> report_;
    std::uint64_t tickets_ = 0;
    std::optional<std::string_view> closed_;  ///< Why.
};

}  // namespace d2m

#pragma once

#include <vector>

#include "adapters/adapter.hpp"
#include "gateway/bus/events.hpp"
#include "gateway/bus/offer.hpp"
#include "gateway/bus/polling/block.hpp"
#include "gateway/link/symptoms.hpp"

namespace d2m {

/// The number of one waiting write.
enum class Ticket : std::uint64_t {};

/// Why a request is sent.
enum class Purpose : std::uint8_t {
    poll,
    select,      ///< To choose what a poll will read.
    read_first,  ///< To toggle or move a value, or to keep a frame's other fields as they are.
    write,
    confirm,     ///< To see whether a write that has no acknowledgement was kept.
    readiness,   ///< To see whether a display that is warming up can take an action yet.
    condition,   ///< To see whether an earlier write that this one needs has taken effect yet.
    echo_check,  ///< To see whether the line echoes. What the display answers does not matter.
    question,
};

/// One request, and what it is for.
struct Job {
    DisplayId display{};
    Tier tier = Tier::command;
    Purpose purpose = Purpose::poll;
    Request request;
    Block block;                   ///< Of a read.
    std::vector<Ticket> tickets;   ///< The writes that it serves.
    bool spans_locations = false;  ///< It writes to several registers at once.
    /// It moves a value by one step, and only a read shows where that has got to.
    bool is_step = false;
    bool can_be_repeated = true;
    TimePoint started;

    [[nodiscard]] bool is_command() const { return !is_poll() && purpose != Purpose::question; }
    [[nodiscard]] bool is_poll() const {
        return purpose == Purpose::poll || purpose == Purpose::select;
    }
};

/// How a request ended.
struct Outcome {
    enum class Kind : std::uint8_t {
        replied,
        doubtful,  ///< A reply that noise may have made up, or that may be another request's.
        sent,      ///< No reply came and none had to, or one that neither agrees nor refuses.
        silence,
        hang_up,  ///< The port closed first.
    };
    Kind kind = Kind::silence;
    Reply reply;
    std::size_t bad_frames = 0;
    Symptom symptom;              ///< What came in place of a reply.
    std::string reason;           ///< The likely cause of that and its fix, in a sentence.
    bool may_be_cut = false;      ///< It has a weak check, and stray bytes came right behind it.
    bool may_be_spliced = false;  ///< A late reply or a copy may have run into it.
    /// What came for a write may have been a copy, with the true reply behind it.
    bool was_unclear = false;
    bool earns_second_look = false;  ///< A doubtful read is asked again, and that is not a failure.
    /// After a hang-up: until when the reply may yet come, on the next connection.
    TimePoint expected_until = long_ago;

    [[nodiscard]] bool succeeded() const {
        return kind == Kind::sent || (kind == Kind::replied && reply);
    }
    /// Whether the display has agreed to the value of a write.
    [[nodiscard]] bool acknowledges(const Job& job) const {
        return succeeded() && !job.is_step &&
               (kind == Kind::replied || job.request.answer == Answer::optional);
    }
    [[nodiscard]] bool is_unanswered() const {
        return kind == Kind::silence || kind == Kind::hang_up;
    }
    [[nodiscard]] std::optional<Refusal::Kind> refusal() const {
        return kind == Kind::replied && !reply ? std::optional{reply.error().kind} : std::nullopt;
    }
};

}  // namespace d2m

#pragma once

#include <vector>

#include "gateway/bus/command_queue.hpp"
#include "gateway/bus/readings.hpp"

namespace d2m {

/// Why a request is sent.
enum class Purpose : std::uint8_t {
    poll,
    read_first,  ///< To toggle, or to keep a frame's other fields as they are.
    write,
    confirm,    ///< To see whether a write that has no acknowledgement was kept.
    readiness,  ///< To see whether a display that is warming up can take an action yet.
    select,     ///< To choose what a poll will read.
    question,   ///< For `Bus::ask`.
};

/// The next request that a display's commands need.
struct CommandStep {
    Purpose purpose = Purpose::write;
    std::vector<Ticket> tickets;
    ReadId read = 0;
    Location location;
    Bytes data;
    bool spans_locations = false;  ///< A write to several registers at once.
};

/// For a queue that is not empty. Writes of one command that share a frame go together.
CommandStep next_step(const Model& model, const CommandQueue& queue, const Readings& readings);

}  // namespace d2m

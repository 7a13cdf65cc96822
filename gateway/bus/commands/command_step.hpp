#pragma once

#include <map>

#include "gateway/bus/commands/code_choice.hpp"
#include "gateway/bus/commands/command_queue.hpp"

namespace d2m {

/// What a display's earlier writes mean for later ones.
struct WriteHistory {
    std::map<AttributeId, Value>
        chosen;  ///< What users last set the values to that cannot be read.
    CodeChoice codes;
};

/// The next request that a queue needs, which must not be empty. Writes of one command that share a
/// frame go together.
Job next_step(const Model& model, Address address, const CommandQueue& queue,
              const WriteHistory& history);

/// Why the fields of a frame do not go together, if they do not.
std::optional<std::string> objection_to(const Model& model, const Write& write, ByteView data);

}  // namespace d2m

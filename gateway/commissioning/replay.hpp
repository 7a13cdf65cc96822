#pragma once

#include "gateway/commissioning/recording.hpp"
#include "gateway/simulator/simulated_line.hpp"

namespace d2m {

/// The read that a model makes with these bytes, if there is one.
std::optional<Block> block_of_request(const Model& model, Address address, ByteView frame);

/// Makes a line's one display behave as the recorded one did. A recorded request gets the recorded
/// bytes after the recorded delay, until something changes what it reads. For all other requests,
/// the display starts from the recorded values. The line must not move afterwards.
void replay_on(SimulatedLine& line, const Recording& recording);

}  // namespace d2m

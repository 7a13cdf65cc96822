#pragma once

#include "adapters/protocol.hpp"

namespace d2m {

extern const Space nec_parameter;
extern const Space nec_command;
extern const Space nec_optional_set;

const Adapter& nec_adapter();
Locations load_nec_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::optional<Served> respond_to_nec(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now);
std::optional<Served> respond_to_nec_optional(FrameStream& stream,
                                              std::span<SimulatedDisplay> displays, TimePoint now);

}  // namespace d2m

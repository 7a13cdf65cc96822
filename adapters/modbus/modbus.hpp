#pragma once

#include "adapters/protocol.hpp"

namespace d2m {

extern const Space modbus_registers;

const Adapter& modbus_adapter();
Locations load_modbus_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::optional<Served> respond_to_modbus(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                        TimePoint now);

}  // namespace d2m

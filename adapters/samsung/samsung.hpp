#pragma once

#include "adapters/protocol.hpp"
#include "protocols/samsung_mdc.hpp"

namespace d2m {

inline constexpr Space mdc_command{.is_command = true};

/// The display sends this as soon as TCP connects, and then waits for TLS and a PIN.
inline constexpr Obstacle mdc_secured_protocol{
    "MDCSTART<<TLS>>",
    "The display demands Samsung's secured protocol, which the gateway does not speak; switch off "
    "Secured Protocol in the display's menu"};

const Adapter& mdc_adapter();
Locations load_mdc_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::optional<Served> respond_to_mdc(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now);

}  // namespace d2m

#pragma once

#include "adapters/logins/logins.hpp"
#include "adapters/protocol.hpp"
#include "protocols/samsung_mdc.hpp"

namespace d2m {

inline constexpr Space mdc_command{.is_command = true};

/// For a port that is not ready for it, as when the configuration has another model.
inline constexpr Obstacle mdc_secured_protocol{
    mdc_greeting,
    "The display uses Samsung's secured protocol; give it the model samsung-mdc, a tcp:// port, "
    "and its PIN as the password"};

const Adapter& mdc_adapter();
Locations load_mdc_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::optional<Served> respond_to_mdc(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now);

}  // namespace d2m
